"""Steering a robot in continuous motion towards named goals (Omedes 2013, ch. 3 and 4)."""
