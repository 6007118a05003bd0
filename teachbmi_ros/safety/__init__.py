"""When a robot may move, and when a run must hold. It knows nothing of ROS."""
