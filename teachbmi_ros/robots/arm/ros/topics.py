"""What the arm's driver publishes for the pages and the bag."""

from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from teachbmi_ros.ros.topics import Topic

JOINT_STATES = Topic("arm/joint_states", JointState, depth=10)
TRAJECTORY = Topic("arm/trajectory", JointTrajectory, depth=10)
