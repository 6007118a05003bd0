# A completed trial, scored. The decoder and the policy never subscribe.

std_msgs/Header header        # The onset
Trial trial
string reason                 # Why the evidence was invalid; empty when valid
bool decoded                  # False for calibration trials before the first model
float64 log_likelihood_ratio
bool reached                  # The device arrived at the goal, or declared one
bool right                    # And it was the wanted one
