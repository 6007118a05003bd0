import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps.judges import FallibleJudge
from teachbmi_ros.paradigms.steps.offline import teach
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.registry import keep_learned, make_policy, policy_class, policy_files
from teachbmi_ros.teaching.repertoire import destination, unpack_policy
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Diamond, Line

TASK = Diamond()
UP, DOWN, LEFT, _ = TASK.run_goals


def save(folder, name, goal):
    settings = PolicySettings(name="q-learning", repertoire=str(folder), save_as=name)
    policy = make_policy(settings, TASK, seed=0, files=policy_files(settings))
    teach(policy, Run(TASK, 1, goals=(goal,)), FallibleJudge(0.85, seed=2), 100)
    keep_learned(policy, settings)


def chooser(folder, *names, task=TASK):
    settings = PolicySettings(repertoire=str(folder), choose_from=names)
    return make_policy(settings, task, seed=0, files=policy_files(settings))


def test_bayes_picks_the_wanted_one_of_the_saved_policies(tmp_path):
    for name, goal in {"cup": UP, "door": DOWN, "light": LEFT}.items():
        save(tmp_path, name, goal)
    policy = chooser(tmp_path, "cup", "door", "light")
    assert policy.offered_goals == (UP, DOWN, LEFT)
    assert np.count_nonzero(policy.belief()) == 3
    outcome = teach(policy, Run(TASK, 3, goals=(DOWN,)), FallibleJudge(0.8, seed=4), 40)
    assert outcome.notices[-1][1] == "Chose the saved policy door."
    assert len(outcome.reached) >= 9


def test_a_saved_policy_is_never_overwritten(tmp_path, caplog):
    save(tmp_path, "cup", UP)
    first = (tmp_path / "cup.npz").read_bytes()
    save(tmp_path, "cup", DOWN)
    assert (tmp_path / "cup.npz").read_bytes() == first
    assert "saved as cup-2" in caplog.text


def test_a_policy_saved_in_format_1_still_opens():
    content = (Path(__file__).parent / "saved-policy-format-1.npz").read_bytes()
    assert destination(TASK, unpack_policy(content, TASK, "the fixture")) == UP


@pytest.mark.parametrize(
    ("names", "task", "cause"),
    [
        (("cup", "dor"), TASK, "Did you mean door"),
        (("cup", "mug"), TASK, "both lead to the cell"),
        (("cup",), TASK, "nothing to choose"),
        (("cup", "torn"), TASK, "damaged"),
        (("cup", "door"), Line(), "learned on the task diamond"),
    ],
)
def test_a_useless_choice_is_refused(tmp_path, names, task, cause):
    for name, goal in {"cup": UP, "mug": UP, "door": DOWN}.items():
        save(tmp_path, name, goal)
    (tmp_path / "torn.npz").write_bytes((tmp_path / "door.npz").read_bytes()[:200])
    with pytest.raises(InputError, match=cause):
        chooser(tmp_path, *names, task=task)


def test_a_result_that_could_not_be_saved_is_refused_before_the_run(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a writable folder"):
        save(tmp_path / "file" / "inside", "cup", UP)
    with pytest.raises(ValueError, match="a name holds"):
        PolicySettings(save_as="../cup")


def test_a_setting_that_would_be_ignored_is_refused():
    with pytest.raises(InputError, match=r"bayes does not use policy\.save_as"):
        policy_files(PolicySettings(save_as="cup"))


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package with the manual's example policy, and two broken entries."""
    manual = (Path(__file__).parents[2] / "docs" / "tasks.md").read_text(encoding="utf-8")
    (tmp_path / "my_policies.py").write_text(re.findall(r"```python\n(.*?)```", manual, re.S)[0])
    info = tmp_path / "my_policies-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-policies\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[teachbmi_ros.policies]\ntally = my_policies:Tally\n"
        "gone = my_policies:Gone\nother = pathlib:Path\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_the_manuals_policy_runs_through_its_entry_point(installed, teachbmi):
    result = teachbmi("simulate", "--policy", "tally", "--accuracy", 0.9, "--runs", 5, "--json")
    assert result.json["summary"]["right_goals"] > 10


@pytest.mark.parametrize(
    ("name", "cause"),
    [("taly", "Did you mean tally"), ("gone", "cannot be loaded"), ("other", "not a policy")],
)
def test_a_policy_that_cannot_be_had_is_refused(installed, name, cause):
    with pytest.raises(InputError, match=cause):
        policy_class(name)


def test_the_policies_load_without_scikit_learn():
    """The command, the experiment and the policy's node each load them as they start."""
    script = (
        "import sys; from teachbmi_ros.teaching.registry import policy_class\n"
        "print(policy_class('self-calibrating').needs_decoder, 'sklearn' in sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert loaded.stdout == "False False\n", loaded.stderr
