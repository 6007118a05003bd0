"""Reads TF as a viewer does."""

import numpy as np
from scipy.spatial.transform import Rotation


def frames_in(message):
    """Each frame's 4 x 4 pose in the root of the message's one tree."""
    by_child = {each.child_frame_id: each for each in message.transforms}
    (root,) = {each.header.frame_id for each in message.transforms} - by_child.keys()

    def pose(frame):
        if frame == root:
            return np.eye(4)
        link, step = by_child[frame], np.eye(4)
        place, turn = link.transform.translation, link.transform.rotation
        step[:3, :3] = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).as_matrix()
        step[:3, 3] = place.x, place.y, place.z
        return pose(link.header.frame_id) @ step

    return {frame: pose(frame) for frame in (root, *by_child)}
