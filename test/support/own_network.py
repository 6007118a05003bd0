"""Keeps the graphs of workers that run at once apart from each other, and from the lab's."""

import os

from teachbmi_ros.eeg.live.lsl import configure_lsl

# Its DDS ports, and those of the next ones, lie above LSL's.
FIRST_DOMAIN = 40


def use_own_network(worker, folder):
    """A ROS domain and an LSL session for this process and its children."""
    lsl_config = folder / f"lsl_api_{worker}.cfg"
    lsl_config.write_text(f"[lab]\nSessionID = test-{os.getpid()}\n")
    os.environ.update(ROS_DOMAIN_ID=str(FIRST_DOMAIN + worker), LSLAPICFG=str(lsl_config))
    configure_lsl()
