"""A device whose driver is a ROS node of the lab's own, in any language."""
