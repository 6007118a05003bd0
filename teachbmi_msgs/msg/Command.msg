# What the command decoder made of one imagery period. Exactly one follows each period.
# If the move is then judged an error, the same command comes again with `undo` set.

std_msgs/Header header   # The period's start
uint32 trial
string reason            # Why the EEG was invalid; empty when valid
int32 action             # The move to make; -1 when invalid, and during calibration
float32[] probabilities  # Of each of the task's actions; empty when there is no move
int32 static_action      # What the decoder would have chosen had it never adapted
bool undo
