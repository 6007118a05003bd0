std_msgs/Header header
float64[] joint_states
float64[] rate_limits
