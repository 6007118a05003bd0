"""What the person wants, and how their signal behaves: arrays in, arrays out."""
