"""Whole runs among objects, with the cursor."""

import json

import cv2
import pytest
from geometry_msgs.msg import Point, Pose, PoseArray
from playwright.sync_api import expect
from std_msgs.msg import Header
from support.browser import DEADLINE_S, open_page, printed_address
from support.graph import observer, start_node, start_run
from support.table_camera import photograph

from teachbmi_ros.paradigms.objects.ros.topics import DELIVERED, NEWS, SEEN
from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.scene import SCENE, read_scene
from teachbmi_ros.vision.lens import write_lens

pytestmark = pytest.mark.graph
expect.set_options(timeout=DEADLINE_S * 1000)

ACTIONS = 30
MARKUP = "<img src=x id=typed>$_$"
TABLE = f"""objects:
- {{name: "{MARKUP}", position_m: [-0.2, 0]}}
- {{name: jar, position_m: [0, 0.1]}}
- {{name: salt, position_m: [0.2, 0]}}
interval_s: [1.2, 1.3]
"""
CLEAR = {"subject__errp_uv": 25, "calibration__block_trials": 40, "calibration__error_rate": 0.3}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objects")
    (task := folder / "task.yaml").write_text(TABLE)
    flags = ["--robot", "cursor", "--task", task, "--speed", 20, "--actions", ACTIONS]
    with start_run(folder, *flags, **CLEAR) as run:
        assert run.wait() == 0, run.stderr
    task.unlink()
    return run.json, read_session(folder / "bag")


def test_the_wanted_objects_are_fetched_and_an_action_is_a_proposal(finished):
    result, session = finished
    (run,) = result["runs"]
    assert len(result["p_error"]) == run["actions"] == ACTIONS
    assert len(run["reached"]) == result["fetches"] >= 3
    assert all(each["right"] and each["seconds"] > 3 for each in run["reached"])
    starts = [trial for trial in session.trials if trial.reached]
    assert {read_action(trial.action)[0] for trial in starts} == {Move.REACH}
    delivered = [each.data for each in session.messages_on(DELIVERED.name)]
    assert delivered == [trial.trial for trial in starts]
    assert (session.path / "summary.png").stat().st_size


def test_the_replay_gives_the_same_fetches_without_the_task_file(finished, teachbmi):
    result, session = finished
    again = teachbmi("replay", session.path, "--json").json
    assert again["identical"]
    assert again["runs"] == result["runs"]
    other = teachbmi("replay", session.path, "--decoder", "pca-lda", "--json").json
    assert other["p_error"] != result["p_error"]


def test_the_replay_node_tells_the_news_of_each_fetch(finished, tmp_path):
    _, session = finished
    told = [each.data for each in session.messages_on(NEWS.name)]
    with observer() as seen:
        heard = []
        topics.declared_topic(NEWS.name, "std_msgs/msg/String").subscribe(seen.node, heard.append)
        with start_node(tmp_path, "replay", {"speed": 100}, bag=str(session.path)):
            seen.wait_for(lambda: any(each.data.startswith("Fetched") for each in heard))
    assert {each.data for each in heard} <= set(told)


def test_the_report_lists_the_fetches_and_the_export_names_the_actions(
    finished, teachbmi, tmp_path
):
    result, session = finished
    assert teachbmi("report", session.path, "--out", tmp_path / "report.html").returncode == 0
    page = (tmp_path / "report.html").read_text()
    assert f"The wanted object was chosen in {result['fetches']};" in page
    assert "<img src=x" not in page
    assert teachbmi("export", session.path, "--out", tmp_path / "trials.csv").returncode == 0
    assert "propose jar" in (tmp_path / "trials.csv").read_text()


def test_a_live_scene_is_refused_until_it_is_mended_and_then_followed(tmp_path, teachbmi):
    flags = [
        "--robot",
        "cursor",
        "--task",
        "objects",
        "--policy",
        "self-calibrating",
        "--speed",
        20,
    ]
    keys = {"objects__topic": "poses", "subject__errp_uv": 25, "actions": 1000}
    with start_run(tmp_path, *flags, **keys) as run, observer() as seen:
        statuses, trials, scenes = map(seen.listen, (topics.STATUS, topics.TRIAL, SCENE))
        outcomes, table = seen.listen(topics.OUTCOME), PoseArray(header=Header(frame_id="base"))
        detector = seen.node.create_publisher(PoseArray, "poses", 1)
        seen.node.create_timer(0.3, lambda: detector.publish(table))

        def lay(*points_m):
            table.poses = [Pose(position=Point(x=x_m, y=y_m)) for x_m, y_m in points_m]

        def has_fetched_among(count):
            return any(each.right and each.trial.state == count for each in outcomes)

        lay((0.0, 0.0), (0.0, 0.15), (0.2, 0.0))
        seen.wait_for(lambda: statuses and "in the frame base" in statuses[-1].message)
        table.header.frame_id = "table"
        seen.wait_for(lambda: "lie in one direction" in statuses[-1].message)
        assert not trials
        assert not scenes
        lay((0.0, 0.0), (-0.2, 0.15), (0.2, 0.0))
        seen.wait_for(lambda: has_fetched_among(3))
        heard = dict(seen.node.get_subscriber_names_and_types_by_node("policy", "/"))
        assert f"/{topics.ASSESSMENT.name}" in heard
        secrets = (topics.TRIAL, topics.CUE, topics.OUTCOME, DELIVERED, NEWS)
        assert not heard.keys() & {f"/{topic.name}" for topic in secrets}
        lay((0.3, 0.0), (-0.2, 0.15))
        seen.wait_for(lambda: has_fetched_among(2))
        places_m = [each.position_m for each in read_scene(scenes[-1])[0].objects]
        assert places_m == [(-0.2, 0.15), (0.3, 0.0)]
        seen.trigger("experiment/stop")
        assert run.wait() == 0, run.stderr
    # Only a detector that is late holds the run.
    held_after = {status.done for status in statuses if "its first view" in status.message}
    assert len(held_after) < len(trials) / 4
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


def test_the_camera_node_tells_what_a_video_shows_and_when_it_ends(tmp_path):
    lens, frame = photograph((1.0, 0.7), {10: (-0.2, 0.1, 0.08), 12: (0.25, 0.0, 0.08)})
    write_lens(tmp_path / "lens.yaml", lens)
    film = str(tmp_path / "table.avi")
    writer = cv2.VideoWriter(film, cv2.VideoWriter.fourcc(*"MJPG"), 2, lens.size_px, False)
    for _ in range(12):
        writer.write(frame)
    writer.release()
    config = {"task": "objects", "objects.markers": True, "camera.source": film}
    config["camera.calibration"] = str(tmp_path / "lens.yaml")
    with observer() as seen, start_node(tmp_path, "table_camera", config):
        scenes, reports = seen.listen(SEEN), seen.listen(topics.DIAGNOSTICS)
        red, blue = read_scene(seen.wait_for(lambda: scenes)[0])[0].objects
        assert (red.name, blue.name) == ("red cup", "blue cup")
        assert blue.position_m == pytest.approx((0.25, 0), abs=0.003)
        seen.wait_for(lambda: reports and "no frames come" in reports[-1].status[0].message)


@pytest.mark.real_time
def test_a_visitor_objects_to_a_fetch_and_then_gets_their_object(browser, tmp_path):
    (tmp_path / "task.yaml").write_text(TABLE)
    flags = ["--robot", "cursor", "--task", tmp_path / "task.yaml", "--subject", "keyboard"]
    keys = {"console__port": 0, "subject__blinks_per_minute": 0, "speed": 2}
    with start_run(tmp_path, *flags, "--console", **keys) as run, observer() as seen:
        trials, onsets, delivered = map(seen.listen, (topics.TRIAL, topics.ONSET, DELIVERED))
        page = open_page(browser, printed_address(lambda: run.stderr, "display"))
        expect(page.locator("#title")).to_contain_text("Choose an object")
        page.wait_for_function("document.querySelector('#stage canvas')")
        page.keyboard.press("Enter")
        wanted, answered = 0, 0
        while seen.wait_for(lambda n=answered: delivered or len(onsets) > n) and not delivered:
            move, index = read_action(trials[onsets[answered].trial - 1].action)
            answered += 1
            if move == Move.REACH and wanted == 0:
                wanted = 2
            if index != wanted:
                page.keyboard.press("Space")
        expect(page.locator("#title")).to_have_text("Was that the one that you wanted?")
        console = open_page(browser, printed_address(lambda: run.stderr))
        expect(console.locator(".table .belief")).to_have_count(3)
        expect(console.locator(".table")).to_contain_text(MARKUP)
        assert not console.locator("#typed").count()
        assert not page.problems + console.problems
        seen.trigger("experiment/stop")
        assert run.wait() == 0, run.stderr
    assert trials[delivered[0].data - 1].action == Move.REACH.action(2)
    (fetch,) = json.loads(run.stdout)["runs"][0]["reached"]
    assert fetch["called_off"] >= 1
    assert fetch["right"] is None
