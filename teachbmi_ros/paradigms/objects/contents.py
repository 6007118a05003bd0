"""The names of the topics that the task objects adds to a bag."""

SCENE_TOPIC = "scene"
DELIVERED_TOPIC = "experiment/delivered"
"""The trial that began a fetch, once its object stands before the person."""
MISSED_TOPIC = "experiment/missed"
"""The trial that began a fetch whose grasp missed."""
NEWS_TOPIC = "experiment/news"
"""What became of the latest fetch, in words for the operator."""
