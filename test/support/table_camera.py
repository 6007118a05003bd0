"""Pictures of a table with marked objects, as the simulated overhead camera takes them."""

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.sim.overhead_camera import OverheadCamera, Viewpoint
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings

MARKER_M = 0.03


def photograph(table_m, tops_m):
    """The lens and a frame. `tops_m` has the middle of each marker, by its number."""
    settings = CameraSettings()
    camera = OverheadCamera(settings, Viewpoint(settings.size_px, table_m))
    for marker, (x_m, y_m, height_m) in tops_m.items():
        outline_px = camera._outline_px(Pose(x_m, y_m, marker), MARKER_M, height_m)
        camera._lay(camera._scene, outline_px, marker)
    camera._floor = camera._expose(camera._scene, camera._light)
    return camera.lens, camera.render()
