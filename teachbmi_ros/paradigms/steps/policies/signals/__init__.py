"""How the calibration-free policies model the EEG without labels."""
