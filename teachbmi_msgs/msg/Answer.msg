# What the EEG says about one Event.

std_msgs/Header header        # The Event's; for a zero stamp, the time at which it came
string id
bool valid
string reason                 # Why it is invalid
float64 p_error               # At equal priors; 0.5 when invalid
float64 log_likelihood_ratio  # log p(EEG | error) - log p(EEG | correct); 0 when invalid
