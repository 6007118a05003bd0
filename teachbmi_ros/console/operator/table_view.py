"""A table of objects from above, as markup, with the person at its lower edge."""

import itertools
import math
from collections.abc import Sequence
from html import escape

from teachbmi_ros.plugins.fetching import Scene

_BAR_MM, _MARGIN_MM = 170, 75


def table_view(scene: Scene, belief: Sequence[float], goal: int, pointed: int) -> str:
    """Each object has a bar for the belief in it. One unit is a millimetre."""
    places = [(1000 * x_m, -1000 * y_m) for x_m, y_m in (each.position_m for each in scene.objects)]
    hand_x, hand_y = 1000 * scene.handover_m[0], -1000 * scene.handover_m[1]
    xs, ys = zip(*places, (hand_x, hand_y), strict=True)
    left, top = min(xs) - _MARGIN_MM, min(ys) - _MARGIN_MM - _BAR_MM - 20
    frame = (left, top, max(xs) + _MARGIN_MM - left, max(ys) + _MARGIN_MM - top)
    gap = min((math.dist(*pair) for pair in itertools.combinations(places, 2)), default=200)
    parts = [
        '<rect class="cell" x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{:.0f}" rx="20"/>'.format(
            *frame
        ),
        f'<circle class="handover" cx="{hand_x:.0f}" cy="{hand_y:.0f}" r="36"/>',
    ]
    shares = belief if len(belief) == len(places) else [None] * len(places)
    for index, (thing, (x, y), share) in enumerate(zip(scene.objects, places, shares, strict=True)):
        radius, colour = 500 * thing.diameter_m, " ".join(f"{part:.0%}" for part in thing.colour)
        marks = [f'<circle class="thing" r="{radius:.0f}" fill="rgb({colour})"/>']
        if index == goal:
            marks.append(f'<circle class="goal" r="{radius + 11:.0f}"/>')
        if index == pointed:
            marks.append('<circle class="device" r="10"/>')
        if share is not None:
            height = max(2, _BAR_MM * share)
            bar_y = -radius - 22 - height
            bar = f'x="-16" y="{bar_y:.0f}" width="32" height="{height:.0f}" rx="4"'
            marks.append(f'<rect class="belief" {bar}/>')
            marks.append(f'<text class="share" y="{bar_y - 18:.0f}">{share:.0%}</text>')
        marks.append(f'<text y="{radius + 34:.0f}">{escape(thing.name)}</text>')
        parts.append(f'<g transform="translate({x:.0f} {y:.0f})">{"".join(marks)}</g>')
    box = " ".join(f"{part:.0f}" for part in frame)
    return f'<svg viewBox="{box}" font-size="{min(25, gap / 6):.0f}">{"".join(parts)}</svg>'
