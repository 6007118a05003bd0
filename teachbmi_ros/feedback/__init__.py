"""EEG and onsets in, assessments out."""
