import os
import subprocess
import sys

import pytest
from support.gtec import Gtec

LIST_STREAMS = """
from teachbmi_ros.eeg.live.lsl import configure_lsl, visible_streams
configure_lsl()
print([stream.source_id() for _ in range(3) for stream in visible_streams()])
"""


@pytest.mark.graph
def test_only_the_streams_of_the_users_session_are_seen(tmp_path):
    def seen(**variables):
        command = [sys.executable, "-c", LIST_STREAMS]
        return subprocess.check_output(command, env=os.environ | variables, text=True)

    (other := tmp_path / "lsl_api.cfg").write_text("[lab]\r\nSessionID = another lab\r\n")
    with Gtec() as amplifier:
        assert amplifier.serial in seen()
        assert amplifier.serial not in seen(LSLAPICFG=str(other))
