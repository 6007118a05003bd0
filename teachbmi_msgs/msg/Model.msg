# The decoder in use from now on.

std_msgs/Header header
uint32 request             # Of the Labels that it answers; 0 for a saved model
uint32 last_trial          # It applies to the trials after this one
string problem             # Why there is no new model; empty if there is one
uint8[] content            # The model file
uint32 trials              # Valid trials behind the estimate; 0 if there is none
float64 balanced_accuracy  # Cross-validated
float64 accuracy_low       # Its lower confidence bound
bool above_chance
