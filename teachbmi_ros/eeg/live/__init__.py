"""From an amplifier's LSL streams to dated samples in microvolts, and the checks of a rig."""
