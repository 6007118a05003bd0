# An action that is about to happen, with the truth about it.
# For the subject, the displays and the bag: the decoder and the policy never subscribe.

std_msgs/Header header  # When the motion is to start
uint32 trial            # Counts from 1 over the whole experiment
bool calibration
uint32 run              # Control run or calibration block, from 0
uint32 state
uint32 action
int32 goal              # The wanted state; -1 when only the person knows it
bool is_error
