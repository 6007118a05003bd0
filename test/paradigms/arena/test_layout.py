import pytest

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.settings import ArenaSettings


def test_the_default_is_5_by_5_cities_read_from_the_far_left():
    arena = build_arena(ArenaSettings())
    assert len(set(arena.names)) == 25
    assert arena.places_m[[0, 1, 24]].tolist() == [[-0.8, 0.8], [-0.4, 0.8], [0.8, -0.8]]


def test_yaml_places_goals_however_it_is_quoted(tmp_path):
    path = tmp_path / "lab.yaml"
    path.write_text(
        "arena:\n  goals:\n  - Tea room: 0.4 -0.8\n  - 'Door: -.5, 0'\n  - Bed: [0, 0.5]\n"
    )
    arena = build_arena(load_config(path, {}).arena)
    assert arena.names == ("Tea room", "Door", "Bed")
    assert arena.places_m.tolist() == [[0.4, -0.8], [-0.5, 0], [0, 0.5]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"goals": ["a", "b"]}, "2 names"),
        ({"goals": ["a: 0 0", "b"]}, "'b' has no place"),
        ({"goals": ["a: 0 0", "b: 0,5 0,5"]}, "has no place"),
        ({"goals": ["a: 0 0", "a: 0.5 0"]}, "used twice"),
        ({"goals": ["a: 0 0", "b: 0.95 0"]}, "edge"),
        ({"goals": ["a: 0 0", "b: 0.1 0"]}, "apart"),
        ({"grid": (1, 1)}, "two goals"),
    ],
)
def test_unusable_goals_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        build_arena(ArenaSettings(**settings))
