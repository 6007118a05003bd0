"""The trials as markup and charts: verdicts, the averages, and the run's figures."""

from html import escape
from typing import Any

import numpy as np

from teachbmi_ros.console.operator.evidence import SHOWN_VERDICTS, Evidence, Verdict
from teachbmi_ros.console.operator.state import RunState
from teachbmi_ros.recording.messages import Phase

# As in console.css. Orange and blue stay apart for colour-blind readers.
_ERROR, _CORRECT, _INK, _FAINT, _RULE = "#f5a04a", "#56b4e9", "#e6ebf2", "#8d9ab0", "#263042"
_UNKNOWN = "&ndash;"


def verdict_strip(evidence: Evidence) -> str:
    """A bar for each action, the newest on the right."""
    padding = '<div class="verdict"></div>' * (SHOWN_VERDICTS - len(evidence.verdicts))
    return padding + "".join(map(_verdict_bar, evidence.verdicts))


def describe_verdict(verdict: Verdict) -> str:
    assessment = verdict.assessment
    if not assessment.valid:
        judged = f"rejected ({assessment.reason})"
    elif verdict.decoded:
        side = "an error" if assessment.is_error else "correct"
        judged = f"judged {side}, p(error) = {assessment.p_error:.2f}"
    else:
        judged = "not decoded yet"
    truth = {None: "", True: "; it was an error", False: "; it was correct"}[verdict.is_error]
    return f"Trial {verdict.trial}: {judged}{truth}"


def _verdict_bar(verdict: Verdict) -> str:
    assessment, parts = verdict.assessment, []
    if not assessment.valid:
        parts.append('<i class="rejected">&times;</i>')
    elif verdict.decoded:
        side = "error" if assessment.is_error else "correct"
        height = max(2, abs(assessment.p_error - 0.5) * 64)
        parts.append(f'<i class="bar {side}" style="height:{height:.0f}%"></i>')
    if verdict.is_error is not None:
        parts.append(f'<i class="truth {"error" if verdict.is_error else "correct"}"></i>')
    if verdict.reached:
        missed = verdict.is_error is not None and not verdict.right
        parts.append('<i class="reach missed"></i>' if missed else '<i class="reach"></i>')
    return (
        f'<div class="verdict" title="{escape(describe_verdict(verdict))}">{"".join(parts)}</div>'
    )


def erp_chart(evidence: Evidence) -> dict[str, Any]:
    """Options for ECharts."""
    error_uv, correct_uv = evidence.average_uv(True), evidence.average_uv(False)
    difference_uv = None if error_uv is None or correct_uv is None else error_uv - correct_uv
    judged = "Judged " if evidence.sorted_by_verdict else ""
    lines = (
        (f"{judged}error ({evidence.counts[True]})", error_uv, _ERROR, "solid"),
        (f"{judged}correct ({evidence.counts[False]})", correct_uv, _CORRECT, "solid"),
        ("difference", difference_uv, _INK, "dashed"),
    )
    times_ms = evidence.times_s * 1e3
    axis = {
        "type": "value",
        "axisLabel": {"color": _FAINT},
        "nameTextStyle": {"color": _FAINT},
        "nameLocation": "middle",
        "nameGap": 26,
        "axisLine": {"show": False},
        "axisTick": {"show": False},
        "splitLine": {"lineStyle": {"color": _RULE}},
    }
    span_ms = np.round(times_ms[[0, -1]], -2).tolist() if len(times_ms) else [0, 800]
    return {
        "animation": False,
        "grid": {"left": 42, "right": 14, "top": 32, "bottom": 40},
        "legend": {"top": 0, "textStyle": {"color": _INK}, "itemWidth": 14, "itemHeight": 3},
        "xAxis": axis | {"name": "ms after onset", "min": span_ms[0], "max": span_ms[1]},
        "yAxis": axis | {"name": "µV"},
        "series": [
            {
                "type": "line",
                "name": name.capitalize(),
                "color": colour,
                "symbol": "none",
                "smooth": True,
                "lineStyle": {"width": 2.5 if style == "solid" else 1.2, "type": style},
                "data": [] if uv is None else np.column_stack([times_ms, uv]).round(2).tolist(),
            }
            for name, uv, colour, style in lines
        ],
    }


def figure_tiles(state: RunState) -> str:
    evidence, model = state.evidence, state.model
    calibrated = (_UNKNOWN, "none in this run" if state.phase == Phase.CONTROL else "")
    if model:
        doubt = f"at least {model.accuracy_low:.0%}" if model.above_chance else "at chance"
        calibrated = (f"{model.balanced_accuracy:.0%}", f"{doubt}, {model.trials} trials")
    accuracy = evidence.balanced_accuracy
    tiles = {
        "Goals reached": (evidence.reached, f"{evidence.missed} wrong" if evidence.missed else ""),
        "Control accuracy": (_UNKNOWN, "") if accuracy is None else (f"{accuracy:.0%}", "balanced"),
        "Calibration": calibrated,
        "Rejected epochs": (evidence.rejected, f"of {evidence.trials}"),
    }
    if state.rig and not state.rig.paradigm.has_goals:
        del tiles["Goals reached"]
        tiles = {"Events": (evidence.trials, ""), **tiles}
    return "".join(
        f'<div class="tile"><span>{name}</span><b>{value}</b><small>{note}</small></div>'
        for name, (value, note) in tiles.items()
    )
