# The measured moment at which an action became visible.

std_msgs/Header header
uint32 trial
