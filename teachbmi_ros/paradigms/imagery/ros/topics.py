"""The topics of control by motor imagery."""

from teachbmi_msgs import msg

from teachbmi_ros.ros.topics import Topic

IMAGERY = Topic("experiment/imagery", msg.Imagery)
PERIOD = Topic("imagery/period", msg.Imagery)
COMMAND = Topic("imagery/command", msg.Command)

HOLD_SERVICE = "subject/hold"
