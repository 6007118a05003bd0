# Consecutive raw samples.

std_msgs/Header header  # Time of the first sample, on the graph's clock
uint64 first_sample     # Samples published before this chunk
uint32 segment          # Rises at every break: a gap, a clock step or a reconnection
float64 period_s        # Measured time between two samples
uint32 n_channels
float32[] data_uv       # Sample-major: all channels of the first sample come first
