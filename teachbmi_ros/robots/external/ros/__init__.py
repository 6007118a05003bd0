"""The ROS interface that an outside driver serves."""
