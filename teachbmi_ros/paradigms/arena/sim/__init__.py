"""The arena's simulated subjects, and its experiment without ROS."""
