"""What the arm's driver publishes for the pages and the bag."""

from trajectory_msgs.msg import JointTrajectory

from teachbmi_ros.ros.topics import Topic

TRAJECTORY = Topic("arm/trajectory", JointTrajectory, depth=10)
