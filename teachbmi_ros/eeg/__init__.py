"""EEG from the amplifier or a file to epochs: inlet, clocks, channels, filters, quality."""
