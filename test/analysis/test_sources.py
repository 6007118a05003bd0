import numpy as np
import pytest

from teachbmi_ros.analysis import erp
from teachbmi_ros.analysis.head_model import GRID_MM, HeadModel
from teachbmi_ros.analysis.ica_filter import count_dimensions, fit_ica_filter, icasso
from teachbmi_ros.analysis.report.design import Source
from teachbmi_ros.analysis.report.document import section
from teachbmi_ros.analysis.report.entry import Cut, Entry
from teachbmi_ros.analysis.report.source_sections import sources
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

CAP = """Fp1 Fp2 AF3 AF4 F7 F3 Fz F4 F8 FC5 FC1 FCz FC2 FC6 T7 C3 Cz C4 T8 CP5 CP1 CP2 CP6
P7 P3 Pz P4 P8 O1 Oz O2"""
LAYOUT = EpochLayout(tuple(CAP.split()), 64.0, 0.0, 52)
CINGULATE, EYES, OCCIPITAL = (0, 15, 40), (20, 50, -15), (-20, -75, 20)


def map_of(head, position_mm, moment):
    """The potentials of a dipole at the nearest grid point."""
    point = np.linalg.norm(head.grid_mm - position_mm, axis=1).argmin()
    return head.lead_field[:, 3 * point : 3 * point + 3] @ moment


@pytest.fixture(scope="module")
def head():
    return HeadModel(LAYOUT.channels)


@pytest.fixture(scope="module")
def planted(head):
    """Trials whose eye movements go with the errors, and the part that the cingulate gives."""
    rng, times_s = np.random.default_rng(0), LAYOUT.times_s
    is_error = np.arange(80) % 4 == 0

    def bump(peak_s):
        return np.exp(-0.5 * ((times_s - peak_s) / 0.04) ** 2)

    waves = rng.laplace(0, 1, (3, 80, 52)) * np.array([0.5, 3, 3])[:, None, None]
    waves[0] += 8 * np.outer(is_error, bump(0.33) - bump(0.5))
    waves[1] += 30 * np.outer(is_error, bump(0.7))
    places, moments = (CINGULATE, EYES, OCCIPITAL), ((0, 0.3, 1), (1, 1, 0), (0, -1, 0.3))
    maps = np.array([map_of(head, *dipole) for dipole in zip(places, moments, strict=True)])
    maps -= maps.mean(axis=1, keepdims=True)
    parts = np.einsum("sc,snt->snct", maps / np.abs(maps).max(axis=1, keepdims=True), waves)
    data_uv = parts.sum(axis=0) + rng.normal(0, 0.2, parts.shape[1:])
    data_uv -= data_uv.mean(axis=1, keepdims=True)
    return Trials(data_uv, is_error, LAYOUT), Trials(parts[0], is_error, LAYOUT)


@pytest.mark.slow
def test_the_filter_keeps_the_cingulate_source_alone(head, planted):
    trials, truth = planted
    ica = fit_ica_filter(trials, head, runs=10)
    (kept,) = (component for component in ica.components if component.kept)
    assert len(ica.components) == 3
    assert np.linalg.norm(kept.dipole.position_mm - CINGULATE) < GRID_MM
    wanted = erp.difference_uv(truth)
    before, after = (np.linalg.norm(erp.difference_uv(t) - wanted) for t in (trials, ica(trials)))
    assert after < 0.1 * np.linalg.norm(wanted) < 0.1 * before


@pytest.mark.parametrize("place", [CINGULATE, OCCIPITAL, (45, -20, 40)])
def test_sloreta_peaks_exactly_at_a_planted_dipole_in_any_reference(head, place):
    power = head.sloreta(map_of(head, place, (0.2, 0.3, 1)) + 1000)
    assert power.argmax() == np.linalg.norm(head.grid_mm - place, axis=1).argmin()


def test_the_head_faces_the_way_that_its_electrodes_do(head):
    for place, electrode in (((-55, -15, 50), "C3"), ((0, 40, 50), "Fz")):
        radial = np.subtract(place, head.centre_mm)
        assert LAYOUT.channels[map_of(head, place, radial).argmax()] == electrode


@pytest.mark.slow
def test_dimensions_are_counted_and_gaussian_ones_are_unstable():
    rng = np.random.default_rng(0)
    mixed = rng.normal(size=(2000, 4)) @ rng.normal(size=(4, 9)) + rng.normal(0, 0.1, (2000, 9))
    assert count_dimensions(mixed) == 4
    white = np.column_stack([rng.laplace(0, 0.5**0.5, 2000), rng.normal(size=(2000, 9))])
    white = np.linalg.qr(white - white.mean(axis=0))[0] * 2000**0.5
    unmixing, stability = icasso(white, 10, seed=0)
    assert abs(unmixing[stability.argmax(), 0]) > 0.95
    assert np.median(stability) < 0.8 < stability.max()


@pytest.mark.slow
def test_the_report_shows_the_components_the_filtered_wave_and_both_sloreta_views(planted):
    entry = Entry(Source(()), [], Preprocessing(), "auto", wide_cut=Cut(planted[0], None, None))
    text, *pictures = section("", sources, entry).blocks
    assert "Stable: 3." in text.text
    assert text.text.endswith("kept: 1.")
    assert [each.kind for each in pictures] == ["picture"] * 4


def test_too_few_placed_electrodes_are_refused():
    with pytest.raises(InputError, match="needs 12 channels with 10-10 names, and there are 2"):
        HeadModel(["FCz", "Cz", *(f"E{n}" for n in range(20))])
