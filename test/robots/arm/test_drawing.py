"""The pages' script draws an arm's meshes, in a real browser."""

from dataclasses import asdict

import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient
from support.arm.presets import preset

from teachbmi_ros.console.server import asset_routes
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.shapes import arm_scene, fetching_scene
from teachbmi_ros.teaching.tasks import Grid

pytestmark = pytest.mark.slow

_DRAW = """async (scene) => {
  const { ArmView } = await import("/static/arm.js");
  const view = new ArmView(document.body, scene, { turnable: true });
  view.fit({ clientWidth: 500, clientHeight: 400 });
  const copy = new OffscreenCanvas(500, 400).getContext("2d");
  copy.drawImage(view.renderer.domElement, 0, 0);
  const bytes = copy.getImageData(0, 0, 500, 400).data;
  const pixels = bytes.filter((alpha, index) => index % 4 === 3 && alpha).length;
  return { pixels, triangles: view.renderer.info.render.triangles };
}"""


_FIND_OBJECT = """async ([scene, frames]) => {
  const { ArmView } = await import("/static/arm.js");
  const view = new ArmView(document.body, scene);
  view.fit({ clientWidth: 500, clientHeight: 400 });
  return frames.map((frame) => {
    view.show(frame);
    const copy = new OffscreenCanvas(500, 400).getContext("2d");
    copy.drawImage(view.renderer.domElement, 0, 0);
    const bytes = copy.getImageData(0, 0, 500, 400).data;
    const at = bytes.findIndex((red, i) => i % 4 === 0 && red > 60 && bytes[i + 1] < 20) / 4;
    return at < 0 ? null : [at % 500, Math.floor(at / 500)];
  });
}"""


@pytest.fixture
def page(browser):
    files = TestClient(Starlette(routes=asset_routes()))

    def serve(route):
        answer = files.get(route.request.url)
        route.fulfill(body=answer.content, content_type=answer.headers["content-type"])

    with browser.new_page() as page:
        page.route("**", serve)
        page.goto("http://localhost/")
        yield page


def test_a_red_object_is_drawn_where_it_stands_and_then_where_the_hand_has_it(page):
    table = asdict(Scene((TableObject("cup", (-0.27, 0.0), colour=(1, 0, 0)),)))
    lifted = {"object_0_x": 0.55, "object_0_y": 0.2, "object_0_z": 0.2}
    frames = [{"table": None}, {"table": table}, {"table": table, "joints": lifted}]
    scene = fetching_scene(preset("sim"), FetchingSettings())
    absent, standing, carried = page.evaluate(_FIND_OBJECT, [scene, frames])
    assert absent is None
    assert standing[0] < 200 < 280 < carried[0]
    assert carried[1] < standing[1] - 30


def test_the_pandas_meshes_take_the_place_of_rods(page):
    scene = arm_scene(preset("panda"), Grid())
    bare = scene | {"links": {name: [] for name in scene["links"]}}
    meshes, rods = (page.evaluate(_DRAW, each) for each in (scene, bare))
    assert meshes["triangles"] > 2 * rods["triangles"]
    assert meshes["pixels"] > 1.2 * rods["pixels"]
