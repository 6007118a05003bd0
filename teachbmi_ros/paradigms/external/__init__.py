"""Another program has the robot and the task, and asks for the verdicts on its events."""
