"""Kinematics, trajectories, device protocols and safety limits."""
