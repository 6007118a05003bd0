"""A six-joint arm of the common industrial build, with a camera beside its flange."""

_JOINTS = [
    ("pan", "0 0 0.3", "0 0 1"),
    ("lift", "0 0.1 0.1", "0 1 0"),
    ("elbow", "0 -0.1 0.5", "0 1 0"),
    ("tilt", "0.5 0 0", "0 1 0"),
    ("swing", "0.05 0 0", "0 0 1"),
    ("roll", "0.05 0 0", "1 0 0"),
]


def write_other_arm(path):
    parts, parent = ['<link name="base"/>'], "base"
    for name, origin, axis in _JOINTS:
        kind = "continuous" if name == "roll" else "revolute"
        parts.append(
            f'<link name="{name}_link"/><joint name="{name}" type="{kind}">'
            f'<parent link="{parent}"/><child link="{name}_link"/><origin xyz="{origin}"/>'
            f'<axis xyz="{axis}"/><limit lower="-3" upper="3" velocity="3" effort="300"/></joint>'
        )
        parent = f"{name}_link"
    for name, rpy in (("flange", "0.3 1.5708 0.3"), ("camera", "0 0 0")):
        parts.append(
            f'<link name="{name}"/><joint name="{name}_mount" type="fixed">'
            f'<parent link="{parent}"/><child link="{name}"/>'
            f'<origin xyz="0.04 0 0" rpy="{rpy}"/></joint>'
        )
    path.write_text(f'<robot name="other">{"".join(parts)}</robot>')
    return {
        "backend": "ros2_control",
        "urdf": str(path),
        "tool_link": "flange",
        "posture_rad": (0.0, 0.3, 0.3, -0.6, 0.0, 0.0),
        "centre_m": (0.7, 0.0, 0.6),
    }
