"""The overhead camera: markers, homography and the robot's pose."""
