"""The commands that prepare the overhead camera, one a file."""
