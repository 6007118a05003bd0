import re
from pathlib import Path

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import check_estimator
from support.made_up_trials import bump_trials

from teachbmi_ros import AutoClassifier, InputError, train_decoder
from teachbmi_ros.decoding.pyriemann_version import check_pyriemann


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_passes_the_checks_of_scikit_learn():
    too_few = {"check_fit2d_1feature": "It trains on 3 trials of a class, and auto needs 5."}
    check_estimator(AutoClassifier(32.0), expected_failed_checks=too_few)


@pytest.mark.parametrize("unit", [1.0, 1e-6], ids=["microvolts", "volts"])
def test_it_gives_the_evidence_of_the_decoder_auto(unit):
    trials, later = bump_trials(), bump_trials(20, seed=1)
    expected = train_decoder("auto", trials).log_likelihood_ratios(later.data_uv, later.layout)
    classifier = AutoClassifier(64.0).fit(unit * trials.data_uv, trials.is_error)
    ratios = classifier.decision_function(unit * later.data_uv)
    np.testing.assert_allclose(ratios, expected, atol=1e-6)
    chances = classifier.predict_proba(unit * later.data_uv)
    np.testing.assert_allclose(np.log(chances[:, 1] / chances[:, 0]), expected, atol=1e-6)


def test_it_finds_a_response_under_moabbs_labels():
    trials = bump_trials(height_uv=12)
    labels = np.where(trials.is_error, "Target", "NonTarget")
    scores = cross_val_score(AutoClassifier(64), trials.data_uv, labels, cv=2, scoring="roc_auc")
    assert scores.mean() > 0.85


@pytest.mark.parametrize("sfreq", [0, -64, np.nan])
def test_an_impossible_rate_is_refused(sfreq):
    trials = bump_trials()
    with pytest.raises(InputError, match="sampling rate"):
        AutoClassifier(sfreq).fit(trials.data_uv, trials.is_error)


def test_pyriemann_12_is_allowed_only_beside_numpy_2():
    check_pyriemann("0.12", "2.0.0rc1")
    check_pyriemann("0.9.dev0", "1.26.4")
    with pytest.raises(InputError, match="pip install"):
        check_pyriemann("0.12.1", "1.26.4")


@pytest.mark.slow
def test_the_manuals_example_runs_in_moabb(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    pytest.importorskip("moabb", reason="needs MOABB, which make does not install")
    page = (Path(__file__).parents[2] / "docs" / "decoders.md").read_text()
    names = {}
    exec(re.search(r"```python\n(from moabb.*?)```", page, re.DOTALL)[1], names)
    (score,) = names["results"]["score"]
    assert 0.25 < score < 0.75, "its EEG is noise"
