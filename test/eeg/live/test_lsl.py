import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import psutil
import pylsl
import pytest
from support.gtec import Gtec

LIST_STREAMS = """
from teachbmi_ros.eeg.live.lsl import configure_lsl, visible_streams
configure_lsl()
print([stream.source_id() for _ in range(3) for stream in visible_streams()])
"""
LSL_PORTS = range(16572, 16604)


@pytest.mark.graph
def test_only_the_streams_of_the_users_session_are_seen(tmp_path):
    def seen(**variables):
        command = [sys.executable, "-c", LIST_STREAMS]
        return subprocess.check_output(command, env=os.environ | variables, text=True)

    (other := tmp_path / "lsl_api.cfg").write_text("[lab]\r\nSessionID = another lab\r\n")
    with Gtec() as amplifier:
        assert amplifier.serial in seen()
        assert amplifier.serial not in seen(LSLAPICFG=str(other))


def test_a_long_search_leaves_ports_for_an_amplifier_that_starts_meanwhile():
    def ports_held():
        return sum(one.laddr.port in LSL_PORTS for one in psutil.Process().net_connections("udp4"))

    before, held = ports_held(), []
    with ThreadPoolExecutor() as pool:
        search = pool.submit(pylsl.resolve_byprop, "name", "no such stream", timeout=2.5)
        while wait([search], timeout=0.1).not_done:
            held.append(ports_held() - before)
    assert 0 < max(held) <= len(LSL_PORTS) / 4
