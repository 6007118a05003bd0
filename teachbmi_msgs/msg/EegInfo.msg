# What the rows of every EegChunk are. Published once and latched.

string stream           # Name of the LSL stream
float64 sfreq           # Nominal samples per second
string[] channels       # EEG channels, in 10-10 spelling where they have one
string[] eog_channels   # These follow the EEG channels in each sample
float64[] eog_weights   # Share of each EOG channel in each EEG channel, EEG-major; may be empty
