# A period in which the person imagines a movement, announced before it starts.
# On experiment/imagery it is the cue, for the subject, the displays and the bag.
# The command decoder hears only imagery/period, where `action` is -1 outside calibration.

std_msgs/Header header  # When the period starts
uint32 trial            # Of the move that it commands
float64 duration_s
bool calibration
uint32 state
int32 action            # The one to command; -1 when withheld, or the person's own choice
