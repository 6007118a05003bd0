"""Finds where a path brings the arm too near to itself or to a box. pybullet measures the gaps."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.body import Body
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.settings import Box

_FAR_M = 0.5
_ROUNDING_M = 0.001
_TRIAL_POSES = 15


class Contact(NamedTuple):
    sample: int
    link: str
    other: str
    """The name of a box, or of another link."""
    gap_m: float
    """Negative if they overlap."""

    def __str__(self) -> str:
        if self.gap_m <= 0:
            return f"link {self.link} would hit {self.other}"
        return f"link {self.link} would come within {self.gap_m * 100:.1f} cm of {self.other}"


class _Pair(NamedTuple):
    link: int
    other: str
    other_body: int
    other_link: int
    needed_m: float
    levers_m: Floats
    """The most that the gap can shrink for a unit of each joint's travel."""


class Collisions:
    """The gaps between an arm's links, and between them and boxes that may come and go.

    Links on either side of one joint are not checked against each other, nor is the fixed base
    against a box. Joints that do not lead to the tool, such as fingers, stand at zero.

    Parameters
    ----------
    arm : ArmModel
        A link has its collision shapes, or else its visual ones. A mesh counts as its hull.
    clearance_m : float
        The least gap. Two links that are within twice that in most poses, as in a wrist, only
        must not touch. If their shapes overlap in most poses, they are not checked.

    Attributes
    ----------
    unchecked : list of str
        The links whose meshes were not found; all of them if the URDF has no shapes.

    Examples
    --------
    >>> from teachbmi_ros.robots.arm.model import load_arm
    >>> from teachbmi_ros.robots.arm.settings import ArmSettings
    >>> collisions = Collisions(load_arm(ArmSettings()), clearance_m=0.02)
    >>> collisions.place(Box("the lamp", (-0.1, -0.1, 1.23), (0.1, 0.1, 1.5)))
    >>> upright = np.zeros((1, 7))
    >>> collisions.first_contact(upright).other
    'the lamp'
    >>> collisions.first_contact(upright, ignoring=["the lamp"]) is None
    True
    """

    def __init__(self, arm: ArmModel, clearance_m: float) -> None:
        self._body = body = Body(arm, "collision")
        self._bullet, self._chain, self._clearance_m = body.bullet, arm.chain, clearance_m
        solid = [link for link in body.links if body.bullet.getCollisionShapeData(body.id, link)]
        self.unchecked = body.lost_meshes if solid else list(body.links.values())
        self._moved_by = {link: self._count_joints_before(link) for link in solid}
        self._levers_m = {link: self._measure_levers_m(link) for link in solid}
        self._own_pairs = self._pair_links()
        self._boxes: dict[str, tuple[int, list[_Pair]]] = {}

    def place(self, box: Box) -> None:
        """Add a box, or move the one of that name."""
        self.remove(box.name)
        low_m, high_m = np.array(box.low_m), np.array(box.high_m)
        bullet = self._bullet
        shape = bullet.createCollisionShape(bullet.GEOM_BOX, halfExtents=(high_m - low_m) / 2)
        body = bullet.createMultiBody(0, shape, basePosition=(low_m + high_m) / 2)
        pairs = [
            _Pair(link, box.name, body, -1, self._clearance_m, levers_m)
            for link, levers_m in self._levers_m.items()
            if self._moved_by[link]
        ]
        self._boxes[box.name] = (body, pairs)

    def remove(self, name: str) -> None:
        """Take the box of that name away, if there is one."""
        if name in self._boxes:
            self._bullet.removeBody(self._boxes.pop(name)[0])

    def first_contact(
        self, poses: Floats, *, ignoring: Collection[str] = (), may_leave: bool = False
    ) -> Contact | None:
        """The first place on a path at which a gap is too small.

        Parameters
        ----------
        poses : ndarray, shape (n_samples, n_joints)
            In radians. From one to the next, no link should move more than twice the clearance.
        ignoring : collection of str
            Boxes that the arm may touch, such as one that it is to grasp.
        may_leave : bool
            Whether a gap that is too small at the start is allowed, as long as it never shrinks.

        Returns
        -------
        Contact or None
        """
        boxes = (pairs for name, (_, pairs) in self._boxes.items() if name not in ignoring)
        pairs = list(itertools.chain(*boxes, self._own_pairs))
        if not pairs:
            return None
        travel = np.abs(np.diff(poses, axis=0, prepend=poses[:1])).cumsum(axis=0)
        shrinkage_m = np.array([pair.levers_m for pair in pairs]) @ travel.T
        needed_m = [pair.needed_m for pair in pairs]
        # A gap is measured again only where the joints' travel could have used it up.
        due = np.zeros(len(pairs), dtype=int)
        while (sample := int(due.min())) < len(poses):
            self._pose(poses[sample])
            for index in np.flatnonzero(due == sample):
                pair, shrunk_m = pairs[index], shrinkage_m[index]
                gap_m = self._gap_m(pair)
                if may_leave and sample == 0:
                    needed_m[index] = min(pair.needed_m, gap_m - _ROUNDING_M)
                if gap_m < needed_m[index]:
                    return Contact(sample, self._body.links[pair.link], pair.other, gap_m)
                used_up = shrunk_m.searchsorted(shrunk_m[sample] + gap_m - needed_m[index])
                due[index] = max(sample + 1, used_up)
        return None

    def _pose(self, pose: Floats) -> None:
        body = self._body
        self._bullet.resetJointStatesMultiDof(body.id, body.joints, pose[:, None].tolist())

    def _gap_m(self, pair: _Pair) -> float:
        points = self._bullet.getClosestPoints(
            self._body.id, pair.other_body, _FAR_M, pair.link, pair.other_link
        )
        return float(min((point[8] for point in points), default=_FAR_M))

    def _count_joints_before(self, link: int) -> int:
        while link >= 0 and link not in self._body.joints:
            link = self._body.parents[link]
        return self._body.joints.index(link) + 1 if link >= 0 else 0

    def _measure_levers_m(self, link: int) -> Floats:
        """For each joint, a bound on its distance from any point of the link, in any pose."""
        joints, count = self._chain.joints, self._moved_by[link]
        levers_m = np.zeros(len(joints))
        self._pose(zeros := np.zeros(len(joints)))
        corners_m = np.array(self._bullet.getAABB(self._body.id, link))
        centre_m = self._chain.points_m(zeros)[count - 1]
        reach_m = np.linalg.norm(np.abs(corners_m - centre_m).max(axis=0))
        for index, joint in reversed(list(enumerate(joints[:count]))):
            levers_m[index] = 1 if joint.slides else reach_m
            reach_m += np.linalg.norm(joint.origin[:3, 3])
            if joint.slides:
                reach_m += max(abs(joint.lower), abs(joint.upper))
        return levers_m

    def _pair_links(self) -> list[_Pair]:
        body, chain, pairs = self._body, self._chain, []
        for inner, outer in itertools.permutations(self._moved_by, 2):
            if self._moved_by[outer] - self._moved_by[inner] >= 2:
                between = np.arange(len(chain.joints)) >= self._moved_by[inner]
                name, levers_m = f"link {body.links[inner]}", self._levers_m[outer] * between
                pairs.append(_Pair(outer, name, body.id, inner, 0.0, levers_m))
        low, high = np.nan_to_num([chain.lower, chain.upper], neginf=-np.pi, posinf=np.pi)
        gaps_m = []
        for pose in np.random.default_rng(0).uniform(low, high, (_TRIAL_POSES, len(chain.joints))):
            self._pose(pose)
            gaps_m.append([self._gap_m(pair) for pair in pairs])
        return [
            pair._replace(needed_m=self._clearance_m if usual_m > 2 * self._clearance_m else 0.0)
            for pair, usual_m in zip(pairs, np.median(gaps_m, axis=0), strict=True)
            if usual_m > 0
        ]
