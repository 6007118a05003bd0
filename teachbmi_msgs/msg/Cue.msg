# What the person is asked to want from now on.
# For the subject, the displays and the bag: the decoder and the policy never subscribe.

std_msgs/Header header
int32 goal    # A state; -1 when the person chooses freely
bool resting  # A break, with no goal
