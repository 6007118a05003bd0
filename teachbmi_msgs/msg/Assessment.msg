# What the EEG says about one action. Exactly one follows each Onset.

std_msgs/Header header        # The onset
uint32 trial
bool valid
string reason                 # Why it is invalid
float64 p_error               # At equal priors; 0.5 while there is no model
float64 log_likelihood_ratio  # log p(EEG | error) - log p(EEG | correct)

# The filtered epoch, for policies that learn their own decoder. Empty when invalid.
string[] channels
float64 sfreq
float64 start_s               # Of the first sample, from the onset
float64[] epoch_uv            # Channel-major
