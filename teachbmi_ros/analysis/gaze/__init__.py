"""Where on a screen a person looks, from their frontal EEG."""
