# What the continuous decoder made of consecutive sliding windows, one every 62.5 ms.

std_msgs/Header header  # The end of the last window
uint32 first_window     # Counts from the first sample of the EEG stream
float64[] cause_s       # When the motion that each window judges was seen, on the graph's clock
float64[] p_error       # At equal priors; NaN when the window is invalid
bool[] detected         # True once for each ErrP
bool[] listening        # False when invalid, and while the last ErrP is still in the window
string reason           # Why the last invalid window was invalid
