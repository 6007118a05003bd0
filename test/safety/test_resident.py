import json
import platform
import re
import subprocess
import sys

import pytest

PROBE = """
import json, os, resource, sys
import numpy, psutil
from teachbmi_ros.safety.resident import make_resident

def absent_mb():
    maps = [m for m in psutil.Process().memory_maps(grouped=False) if "r-x" in m.perms]
    return sum(m.size - m.rss for m in maps if m.path.startswith("/")) / 1e6

before = absent_mb()
if sys.argv[1] == "may not lock":
    resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))
    if os.getuid() == 0:
        os.seteuid(65534)
is_locked = make_resident()
os.seteuid(os.getuid())
print(json.dumps([before, absent_mb(), is_locked]))
"""


@pytest.mark.parametrize("rights", ["as it is", "may not lock"])
def test_no_code_is_left_on_the_disk(rights):
    done = subprocess.run([sys.executable, "-c", PROBE, rights], capture_output=True, check=True)
    before_mb, after_mb, is_locked = json.loads(done.stdout)
    assert not (is_locked and rights == "may not lock")
    if not is_locked and tuple(map(int, re.findall(r"\d+", platform.release())[:2])) < (5, 14):
        pytest.skip("this kernel reads the code in, but does not map it")
    assert before_mb > 5
    assert after_mb < 0.1 * before_mb
