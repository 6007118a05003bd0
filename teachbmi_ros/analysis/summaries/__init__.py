"""The few lines and the picture with which a run or its replay ends."""
