# What the policy made of one control action.

std_msgs/Header header
uint32 trial
string reason                 # Why the evidence was invalid; empty when valid
float64 log_likelihood_ratio  # As the policy read it
bool declared                 # The device says that it is at the goal
float32[] belief              # Probability of each of the task's goals; may be empty
float32[] action_values       # State-major; may be empty
string[] notices              # For the operator
