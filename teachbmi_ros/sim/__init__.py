"""What simulations share: simulated people, playback and batches."""
