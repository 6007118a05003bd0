"""The pages' script draws an arm's meshes, in a real browser."""

import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient
from support.arm.presets import preset

from teachbmi_ros.console.server import asset_routes
from teachbmi_ros.robots.arm.shapes import arm_scene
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


def test_the_pandas_meshes_take_the_place_of_rods(browser):
    files = TestClient(Starlette(routes=asset_routes()))

    def serve(route):
        answer = files.get(route.request.url)
        route.fulfill(body=answer.content, content_type=answer.headers["content-type"])

    scene = arm_scene(preset("panda"), Grid())
    bare = scene | {"links": {name: [] for name in scene["links"]}}
    with browser.new_page() as page:
        page.route("**", serve)
        page.goto("http://localhost/")
        meshes, rods = (page.evaluate(_DRAW, each) for each in (scene, bare))
    assert meshes["triangles"] > 2 * rods["triangles"]
    assert meshes["pixels"] > 1.2 * rods["pixels"]
