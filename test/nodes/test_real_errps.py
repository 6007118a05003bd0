import pytest
from support.graph import start_run

pytestmark = pytest.mark.graph


def test_real_errps_cross_lsl_and_ros_and_the_decoder_adapts_as_in_replay(
    errp_file, tmp_path, teachbmi
):
    flags = ("--robot", "cursor", "--task", "grid", "--policy", "bayes", "--subject", errp_file)
    flags += ("--decoder", "adaptive-lda", "--actions", 90, "--speed", 40)
    keys = {"calibration__max_blocks": 2, "calibration__error_rate": 0.4}
    with start_run(tmp_path, *flags, **keys) as process:
        assert process.wait() == 0, process.stderr
    assert process.json["balanced_accuracy"] > 0.6
    assert process.json["runs"][0]["reached"]
    again = teachbmi("replay", tmp_path / "bag", "--json").json
    assert (again["p_error"], again["runs"]) == (process.json["p_error"], process.json["runs"])
