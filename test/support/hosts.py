"""Test hosts: network namespaces joined by a bridge of their own, and by nothing else."""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

# An earlier test's observer leaves this process's environment set to loopback.
_OPEN_DDS = ("env", "-u", "FASTRTPS_DEFAULT_PROFILES_FILE", "-u", "ROS_AUTOMATIC_DISCOVERY_RANGE")


def _inside(holder):
    return ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]


def _ip(holder, *commands):
    script = "\n".join(commands)
    subprocess.run([*_inside(holder), "ip", "-batch", "-"], input=script, text=True, check=True)


def _wrong_clocks(folder, offset_s):
    """ROS stamps with the system clock, and LSL with the monotonic one."""
    library, source = folder / f"clock{offset_s}.so", Path(__file__).with_name("wrong_clock.c")
    subprocess.run(
        ["cc", "-shared", "-fPIC", f"-DOFFSET_S={offset_s}", source, "-o", library], check=True
    )
    monotonic = ["unshare", "--time", f"--monotonic={100 * abs(offset_s)}"]
    return [*monotonic, "env", f"LD_PRELOAD={library}"]


@contextmanager
def _namespace():
    """It lives as long as the `cat` in it."""
    command = ["unshare", "--net", "sh", "-c", "echo made; exec cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"made\n"
        yield holder


@contextmanager
def joined_hosts(folder, clock_offsets_s):
    """One command prefix a host, whose clocks are off by so many whole seconds."""
    has_tools = all(map(shutil.which, ("ip", "nsenter", "unshare", "cc")))
    if (
        not has_tools
        or subprocess.run(["unshare", "--net", "--time", "true"], check=False).returncode
    ):
        reason = "needs root and iproute2 to make hosts with different clocks"
        pytest.fail(reason) if os.environ.get("TEACHBMI_REQUIRE_DATA") else pytest.skip(reason)
    with ExitStack() as stack:
        switch = stack.enter_context(_namespace())
        _ip(switch, "link add switch type bridge mcast_snooping 0", "link set switch up")
        prefixes = []
        for number, offset_s in enumerate(clock_offsets_s, 1):
            host = stack.enter_context(_namespace())
            _ip(
                switch,
                f"link add port{number} type veth peer name eth0 netns {host.pid}",
                f"link set port{number} master switch up",
            )
            _ip(
                host,
                f"address add 192.0.2.{number}/24 dev eth0",
                "link set eth0 up",
                "link set lo up",
                "route add 224.0.0.0/4 dev eth0",
            )
            prefixes.append([*_inside(host), *_wrong_clocks(folder, offset_s), *_OPEN_DDS])
        yield prefixes
