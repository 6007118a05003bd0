from pathlib import Path

from teachbmi_ros.recording.replay import Replay
from teachbmi_ros.recording.session import read_session

BAG = Path(__file__).parents[1] / "fixtures" / "format-1" / "bag"


def test_another_decoder_is_said_to_train_without_the_reused_recordings(caplog):
    session = read_session(BAG)
    Replay(session, decoder="xdawn")
    session.config["decoder"]["reuse"] = ["monday.fif"]
    Replay(session)
    assert not caplog.text
    Replay(session, decoder="xdawn")
    assert "monday.fif" in caplog.text
