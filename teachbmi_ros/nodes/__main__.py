"""Starts a node by its name: `python -m teachbmi_ros.nodes NAME [--ros-args ...]`."""

import runpy
import sys

from teachbmi_ros.common.discovery import node_module
from teachbmi_ros.common.errors import InputError

try:
    module = node_module(sys.argv.pop(1) if len(sys.argv) > 1 else "")
except InputError as error:
    print(f"teachbmi: {error}", file=sys.stderr)
    sys.exit(error.exit_status)
runpy.run_module(module, run_name="__main__", alter_sys=True)
