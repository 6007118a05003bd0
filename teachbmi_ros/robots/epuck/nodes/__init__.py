"""The nodes of the e-puck and its camera, one executable a file."""
