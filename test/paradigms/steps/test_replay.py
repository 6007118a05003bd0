from pathlib import Path

import pytest
from support.bags import rewrite_bag

from teachbmi_ros.paradigms.steps.replay import Replay
from teachbmi_ros.recording.session import read_session

BAG = Path(__file__).parents[2] / "fixtures" / "format-1" / "bag"


def test_another_decoder_is_said_to_train_without_the_reused_recordings(caplog):
    session = read_session(BAG)
    Replay(session, decoder="xdawn")
    session.config["decoder"]["reuse"] = ["monday.fif"]
    Replay(session)
    assert not caplog.text
    Replay(session, decoder="xdawn")
    assert "monday.fif" in caplog.text


@pytest.mark.parametrize(
    ("lost", "policy_learned"), [(("Outcome",), True), (("Outcome", "Decision"), False)]
)
@pytest.mark.slow
def test_a_trial_without_an_outcome_teaches_only_if_the_policy_had_decided(
    tmp_path, lost, policy_learned
):
    whole = read_session(BAG)
    last = whole.trials[-1].trial

    def is_lost(message):
        kind = message.__msgtype__.rpartition("/")[2]
        return kind in lost and (message.trial if kind == "Outcome" else message).trial == last

    rewrite_bag(BAG, tmp_path / "bag", lambda heard: [m for m in heard if not is_lost(m[1])])
    replay = Replay(read_session(tmp_path / "bag"))
    assert [each.record.trial for each in replay] == [t.trial for t in whole.trials[:-1]]
    values = replay.learner.policy.action_values().ravel()
    before, after = (whole.decisions[trial].action_values for trial in (last - 1, last))
    assert before != pytest.approx(after)
    assert values == pytest.approx(after if policy_learned else before, abs=1e-5)
