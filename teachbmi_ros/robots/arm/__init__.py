"""The arm: its kinematics, its planned motions, and their watch on any controller."""
