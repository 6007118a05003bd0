"""Frames from a camera or a video, and the ArUco markers in them."""
