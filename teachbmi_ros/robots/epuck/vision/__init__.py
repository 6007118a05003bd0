"""The overhead camera: its lens, the floor's homography and the robot's pose."""
