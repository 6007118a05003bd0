"""The robots, paradigms and policies that come with the package, in the form of entry points.

Nothing else outside their folders names them. A new one is its folder, and a line here.
"""

# The first is the default.
ROBOTS = (
    ("wam", "teachbmi_ros.robots.arm.robot:Arm"),
    ("epuck", "teachbmi_ros.robots.epuck.robot:Epuck"),
    ("cursor", "teachbmi_ros.robots.cursor.robot:Cursor"),
    ("external", "teachbmi_ros.robots.external.robot:External"),
)

# The first is the default. Of those that a configuration selects, the last one is run.
PARADIGMS = (
    ("steps", "teachbmi_ros.paradigms.steps.paradigm:Steps"),
    ("arena", "teachbmi_ros.paradigms.arena.paradigm:Arena"),
    ("objects", "teachbmi_ros.paradigms.objects.paradigm:Objects"),
    ("imagery", "teachbmi_ros.paradigms.imagery.paradigm:Imagery"),
    ("external", "teachbmi_ros.paradigms.external.paradigm:External"),
)

# A name has one class for each paradigm in which the method exists.
_STEPS = "teachbmi_ros.paradigms.steps.policies"
_OBJECTS = "teachbmi_ros.paradigms.objects.policies"
POLICIES = (
    ("bayes", f"{_STEPS}.bayes:Bayes"),
    ("self-calibrating", f"{_STEPS}.self_calibrating:SelfCalibrating"),
    ("q-learning", f"{_STEPS}.q_learning:QLearning"),
    ("policy-matching", f"{_STEPS}.policy_matching:PolicyMatching"),
    ("bhattacharyya", f"{_STEPS}.bhattacharyya:Bhattacharyya"),
    ("random", f"{_STEPS}.random_walk:RandomWalk"),
    ("bayes", "teachbmi_ros.paradigms.arena.beliefs:BayesBelief"),
    ("policy-matching", "teachbmi_ros.paradigms.arena.beliefs:PolicyMatchingBelief"),
    ("bayes", f"{_OBJECTS}:Bayes"),
    ("self-calibrating", f"{_OBJECTS}:SelfCalibrating"),
    ("greedy", f"{_OBJECTS}:Greedy"),
    ("random", f"{_OBJECTS}:RandomFetch"),
)

# Flags and launch arguments that switch one of their settings on: the key, and the flag's help.
SWITCHES = {
    "window": ("arm.window", "show the simulated arm in a window"),
    "imagery": (
        "imagery.enabled",
        "the person commands the robot by motor imagery, and ErrPs correct it",
    ),
}
