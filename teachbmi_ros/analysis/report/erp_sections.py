"""The sections on the EEG itself."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.ndimage import uniform_filter1d

from teachbmi_ros.analysis import erp, scalp
from teachbmi_ros.analysis.drawing import GREY
from teachbmi_ros.analysis.report import plots
from teachbmi_ros.analysis.report.document import (
    CLASSES,
    INK,
    Block,
    Picture,
    Table,
    Text,
    new_figure,
    picture,
)
from teachbmi_ros.analysis.report.entry import Entry
from teachbmi_ros.analysis.significance import ALPHA, fdr, t_test
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.epochs import Trials

_MOST_CHANNEL_LABELS = 22
_MOST_SMOOTHED_TRIALS = 50
_HIGHEST_HZ, _HIGHEST_RESPONSE_HZ = 70.0, 30.0
_THETA_HZ = (4, 8)


def potentials(entry: Entry) -> Iterator[Block]:
    trials = entry.epochs(wide=True).trials
    row, times_s = erp.central_row(trials.layout.channels), trials.layout.times_s
    channel = printable(trials.layout.channels[row])
    waves = {label: trials.data_uv[trials.is_error == label, row] for label in (False, True)}
    if channel != "FCz":
        yield Text(f"There is no channel FCz, so {channel} is shown.", "notice")
    if entry.session and entry.session.paradigm.epochs_note:
        yield Text(entry.session.paradigm.epochs_note)
    figure = new_figure()
    n_classes = sum(len(each) > 0 for each in waves.values())
    panels = figure.subplots(1, n_classes, squeeze=False, sharey=True)[0]
    plots.wave_axes(panels[0], times_s, f"Averages at {channel}")
    for label, name, colour in CLASSES:
        if count := len(waves[label]):
            style = {"color": colour, "linestyle": "-" if label else "--"}
            plots.draw_mean(
                panels[0], 1000 * times_s, waves[label], label=f"{name} ({count})", **style
            )
    panels[0].legend()
    caption = "Event-related potentials, with their standard errors. "
    if entry.duration_s is not None:
        low_hz, high_hz = entry.preprocessing.band_hz
        caption += f"The {low_hz:g} to {high_hz:g} Hz filter is causal, and so shifts peaks. "
    if n_classes < 2:
        yield picture(figure, caption)
        entry.both_classes(wide=True)  # Says which one is absent.
    wave_uv = erp.difference_uv(trials)[row]
    peaks, differs = (
        erp.find_peaks(wave_uv, times_s),
        fdr(t_test(waves[True], waves[False])[1]) < ALPHA,
    )
    margin = np.hypot(*map(plots.standard_error, waves.values()))
    plots.wave_axes(panels[1], times_s, "Error minus correct")
    plots.draw_band(panels[1], 1000 * times_s, wave_uv, margin, color=INK)
    panels[1].set_ylabel("")
    for axes in panels:
        axes.margins(y=0.16)  # Room for the peaks' names.
    plots.mark_peaks(panels[1], peaks)
    plots.mark_significant(panels[1], 1000 * times_s, differs)
    yield picture(figure, f"{caption}Bars: the classes differ (Welch's t, FDR-corrected p < 0.05).")
    if not differs.any():
        yield Text(f"The classes differ at no time at {channel}; the peaks may be noise.", "notice")
    if peaks:
        rows = [
            (
                name,
                f"{1000 * s:.0f}",
                f"{uv:+.1f} ± {margin[at]:.1f}",
                "yes" if differs[at] else "no",
            )
            for name, (at, s, uv) in peaks.items()
        ]
        yield Table(("Peak", "Latency (ms)", "Amplitude (µV)", "Significant"), rows)


def topography(entry: Entry) -> Iterator[Block]:
    trials = entry.both_classes(wide=True)
    channels, times_s = trials.layout.channels, trials.layout.times_s
    peaks = erp.find_peaks(erp.difference_uv(trials)[erp.central_row(channels)], times_s)
    if (placed := len(scalp.placed_rows(channels))) < scalp.FEWEST_TO_MAP:
        needed = f"{scalp.FEWEST_TO_MAP} channels with 10-10 names"
        yield Text(f"Scalp maps need {needed}, and there are {placed}.", "notice")
    elif peaks:
        yield _scalp_maps(trials, peaks)
    r_squared = erp.signed_r_squared(trials)
    figure = new_figure(float(np.clip(1.3 + 0.13 * len(channels), 1.8, 4.2)))
    axes = figure.subplots()
    image = plots.draw_image(axes, r_squared, times_s, np.abs(r_squared).max())
    rows = range(0, len(channels), -(-len(channels) // _MOST_CHANNEL_LABELS))
    axes.set_yticks([row + 1 for row in rows], [printable(channels[row]) for row in rows])
    figure.colorbar(image, label="Signed r²", pad=0.015)
    row, column = np.unravel_index(np.abs(r_squared).argmax(), r_squared.shape)
    yield picture(
        figure,
        "The r² map: the share of each sample's variance that the label explains. Red is where "
        f"errors are more positive. The highest is {abs(r_squared[row, column]):.3f}, at "
        f"{channels[row]} and {1000 * times_s[column]:.0f} ms.",
    )


def _scalp_maps(trials: Trials, peaks: Mapping[str, erp.Peak]) -> Picture:
    maps = erp.difference_uv(trials)[:, [peak.sample for peak in peaks.values()]]
    figure = new_figure(2.7)
    panels = figure.subplots(1, len(peaks), squeeze=False)[0]
    for axes, values, (name, peak) in zip(panels, maps.T, peaks.items(), strict=True):
        image = scalp.draw_map(axes, values, trials.layout.channels, np.abs(maps).max())
        axes.set_title(f"{name}, {1000 * peak.latency_s:.0f} ms")
    figure.colorbar(image, ax=panels, label="Error minus correct (µV)", pad=0.015)
    return picture(figure, "The difference at each peak, seen from above with the nose up.")


def single_trials(entry: Entry) -> Iterator[Block]:
    trials = entry.epochs(wide=True).trials
    row, times_s = erp.central_row(trials.layout.channels), trials.layout.times_s
    images = {}
    for label, name, _ in CLASSES:
        if len(waves := trials.data_uv[trials.is_error == label, row]):
            size = int(np.clip(len(waves) // 10, 1, _MOST_SMOOTHED_TRIALS))
            title = f"{name} trials, averaged {size} at a time" if size > 1 else f"{name} trials"
            images[title] = uniform_filter1d(erp.by_latency(waves, times_s), size, axis=0)
    limit = max(np.percentile(np.abs(each), 99) for each in images.values())
    figure = new_figure()
    panels = figure.subplots(1, len(images), squeeze=False)[0]
    for axes, (title, values) in zip(panels, images.items(), strict=True):
        image = plots.draw_image(axes, values, times_s, limit)
        axes.set(title=title, ylabel="Trials, sorted")
        axes.locator_params("y", integer=True)
    figure.colorbar(image, ax=panels, label="Amplitude (µV)", pad=0.015)
    yield picture(
        figure,
        f"Single trials at {trials.layout.channels[row]}, sorted by the time of their minimum from "
        "320 to 600 ms. Sorting draws a blue diagonal even in noise, so compare the two classes.",
    )


def spectra(entry: Entry) -> Iterator[Block]:
    if entry.background is None:
        raise InputError("There is no unbroken stretch of 2 s from which to take a spectrum.")
    responses = {label: each for label, each in entry.responses.items() if each}
    figure = new_figure()
    panels = figure.subplots(1, 2 if responses else 1, squeeze=False)[0]
    frequencies_hz, power = entry.background
    shown = frequencies_hz <= _HIGHEST_HZ
    decibels = np.ma.median(_decibels(power[..., shown]), axis=0)
    panels[0].plot(frequencies_hz[shown], decibels.T, color=GREY, linewidth=0.5, alpha=0.6)
    panels[0].plot(frequencies_hz[shown], np.ma.median(decibels, axis=0), color=INK)
    panels[0].set_title("Each channel, and their median")
    caption = "Power spectra of the EEG as recorded. The channels' are medians over time."
    for label, name, colour in CLASSES:
        if label in responses:
            frequencies_hz = responses[label][0].frequencies_hz
            alike = [p for hz, p in responses[label] if np.array_equal(hz, frequencies_hz)]
            shown = frequencies_hz <= _HIGHEST_RESPONSE_HZ
            rows = _decibels(np.vstack(alike)[:, 0, shown]).filled(np.nan)
            style = {"color": colour, "linestyle": "-" if label else "--", "label": name}
            plots.draw_mean(panels[1], frequencies_hz[shown], rows, **style)
    if responses:
        channels = entry.epochs().trials.layout.channels
        panels[1].axvspan(*_THETA_HZ, color=GREY, alpha=0.12, linewidth=0, label="Theta")
        panels[1].set_title(f"After an onset, at {printable(channels[erp.central_row(channels)])}")
        panels[1].legend()
        caption += " The classes' are means, with standard errors."
    for axes in panels:
        axes.set(xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)", xlim=(0, None))
    yield picture(figure, caption)


def _decibels(power: np.ndarray) -> np.ma.MaskedArray:
    """Masked where a channel is flat or missing."""
    return 10 * np.ma.log10(np.ma.masked_less(np.nan_to_num(power), 1e-12))
