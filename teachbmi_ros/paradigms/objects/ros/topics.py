"""The topics of the task objects."""

from std_msgs.msg import String, UInt32
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.paradigms.objects import contents
from teachbmi_ros.ros.topics import Topic

DELIVERED = Topic(contents.DELIVERED_TOPIC, UInt32)
MISSED = Topic(contents.MISSED_TOPIC, UInt32)
NEWS = Topic(contents.NEWS_TOPIC, String, depth=1)
SEEN = Topic("scene/seen", MarkerArray, depth=1, latched=False)
"""What the camera sees now, fit or not, in the form of the topic `scene`."""
