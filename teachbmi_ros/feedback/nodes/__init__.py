"""The node that answers events from ROS and LSL."""
