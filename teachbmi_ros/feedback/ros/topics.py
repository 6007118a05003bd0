"""The topics between another program and the EEG side."""

from teachbmi_msgs import msg

from teachbmi_ros.feedback.answerer import MOST_WAITING
from teachbmi_ros.ros.topics import Topic

EVENT = Topic("feedback/event", msg.Event, depth=MOST_WAITING, latched=False)
ANSWER = Topic("feedback/answer", msg.Answer, depth=MOST_WAITING)
"""Reliable and latched, which suits a subscriber with any quality of service."""
TRUTH = Topic("subject/truth", msg.Event, latched=False)
"""What a simulated person makes of an event. Only that person subscribes."""

IS_ERROR = {msg.Event.UNKNOWN: None, msg.Event.CORRECT: False, msg.Event.ERROR: True}
