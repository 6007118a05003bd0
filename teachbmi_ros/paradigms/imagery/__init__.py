"""The person commands each move by motor imagery, and ErrPs correct it (Llera 2014)."""
