"""The operator's page: its layout, and what is drawn anew when."""

import asyncio
import json
import time
from dataclasses import asdict
from html import escape

from nicegui import Client, ui

from teachbmi_ros.console.operator import signal_views, status_views, task_views, trial_views
from teachbmi_ros.console.operator.controls import Call, Controls
from teachbmi_ros.console.operator.state import TRACE_S, RunState
from teachbmi_ros.console.operator.table_view import table_view
from teachbmi_ros.console.rig import Rig
from teachbmi_ros.plugins.views import CameraPreview, Panel, Table

_FRAME_S = 1 / 15
_TRACES_S, _TRIALS_S, _HEALTH_S = 0.12, 0.25, 1.0
_ANSWER_S = 3.0


def _markup(classes: str, content: str = "") -> ui.html:
    """The views escape all text themselves."""
    return ui.html(content, sanitize=False).classes(classes)


def _panel(name: str, title: str, note: str = "") -> tuple[ui.element, ui.label, ui.label]:
    with ui.element("section").classes(f"panel {name}") as panel, ui.element("header"):
        return panel, ui.label(title).classes("title"), ui.label(note).classes("note")


def _legend(**entries: str) -> None:
    keys = (f'<span><i class="{kind}"></i>{escape(text)}</span>' for kind, text in entries.items())
    _markup("legend", "".join(keys))


def _drawn(panel: Panel) -> str:
    try:
        return panel.html()
    except Exception as error:  # Another package's panel must not freeze the operator's page.
        return f'<p class="note">This panel failed: {escape(repr(error))}</p>'


class ConsolePage:
    """One browser tab's view of the run. Without `call` it has no controls."""

    def __init__(self, state: RunState, call: Call | None, *, has_robot: bool) -> None:
        self._state = state
        self._rig: Rig | None = None
        self._panels: list[tuple[Panel, ui.html]] = []
        self._drawn_s: dict[str, float] = {}
        self._revision, self._connections = -1, 0
        with ui.element("div").classes("top"):
            with ui.element("div").classes("brand"):
                ui.label("teachbmi").classes("name")
                self._subtitle = ui.label().classes("note")
            self._badges = _markup("badges")
            with ui.element("div").classes("phase"):
                self._phase = ui.label().classes("title")
                self._count = ui.label().classes("note")
                self._progress = _markup("progress")
            with ui.element("div").classes("controls"):
                self._controls = Controls(state, call, has_robot=has_robot) if call else None
        self._banner = _markup("banner")
        self._body = ui.element("div").classes("panels")
        self._draw_status()

    async def keep_drawn(self, client: Client) -> None:
        """Nothing more is sent until the browser has drawn, so a slow one only gets less."""
        self._connections += 1
        connection = self._connections
        while client.id in Client.instances and connection == self._connections:
            started_s = time.monotonic()
            self._draw()
            try:
                # For a page that has been closed the answer is None.
                if await client.run_javascript(f"showFrame({self._frame()})", timeout=_ANSWER_S):
                    self._state.note_viewer()
            except TimeoutError:
                continue
            # A browser that struggles is left idle for as long as it worked.
            spent_s = time.monotonic() - started_s
            await asyncio.sleep(max(_FRAME_S - spent_s, min(spent_s, 0.3)))

    def _build(self, rig: Rig) -> None:
        self._rig = rig
        self._subtitle.text = status_views.subtitle(rig)
        with self._body, ui.element("div").classes("upper"):
            self._build_task(rig)
            panel, _, self._erp_note = _panel("erp", "Error-related potential")
            with panel:
                self._erp = ui.echart(trial_views.erp_chart(self._state.evidence)).classes("fill")
        with self._body, ui.element("div").classes("middle"):
            panel, _, self._verdict_note = _panel("verdicts", "Verdicts")
            with panel:
                self._verdicts = _markup("fill strip")
                _legend(
                    error="judged an error",
                    correct="judged correct",
                    truth="what it really was",
                    **({"reach": "goal reached"} if rig.paradigm.has_goals else {}),
                )
            self._tiles = _markup("tiles")
        with self._body, ui.element("div").classes("lower"):
            low_hz, high_hz = signal_views.TRACE_BAND_HZ
            scale = f"{TRACE_S:g} s · {low_hz:g} to {high_hz:g} Hz · {signal_views.ROW_UV} µV a row"
            with _panel("eeg", "EEG", scale)[0], ui.element("div").classes("fill rows"):
                self._channels, self._traces = _markup("channels"), _markup("traces")
            panel, _, self._quality_note = _panel("quality", "Signal quality")
            with panel:
                self._head = _markup("fill head")
            with _panel("health", "Nodes")[0]:
                self._nodes = _markup("fill nodes")

    def _build_task(self, rig: Rig) -> None:
        if rig.arm:
            with _panel("robot", "Arm", "drag to turn, scroll to zoom")[0]:
                _markup("fill", '<div id="arm"></div>')
        if rig.view(CameraPreview):
            # A bag keeps no preview.
            with _panel("camera", "Camera", "" if self._state.live else "not recorded")[0]:
                _markup("fill", '<img id="camera" alt="">')
        if rig.floor:
            with _panel("arena", "Arena", "{:.3g} by {:.3g} m".format(*rig.floor.size_m))[0]:
                self._floor = _markup("fill floor")
                if not rig.board:
                    _legend(device="device", belief="belief", goal="wanted goal")
        for view in rig.panels:
            with _panel("declared", view.title, view.note)[0]:
                self._panels.append((view, _markup("fill drawing")))
                if view.legend:
                    _legend(**view.legend)
        if rig.view(Table):
            panel, _, self._task_note = _panel("task", "Belief")
            with panel:
                self._table = _markup("fill drawing table")
                _legend(device="proposed", belief="belief", goal="wanted, hidden from the policy")
        if rig.board:
            panel, self._task_title, self._task_note = _panel("task", "Task")
            with panel:
                self._board = _markup("fill board")
                _legend(device="device", goal="wanted goal, hidden from the policy")

    def _is_due(self, part: str, period_s: float) -> bool:
        now_s = time.monotonic()
        if is_due := now_s - self._drawn_s.get(part, 0) >= period_s or self._state.closing:
            self._drawn_s[part] = now_s
        return is_due

    def _draw(self) -> None:
        state = self._state
        self._draw_status()
        if state.rig is None:
            return
        if self._rig is None:
            self._build(state.rig)
        if self._revision != state.revision and self._is_due("trials", _TRIALS_S):
            self._revision = state.revision
            self._draw_trials()
            self._draw_task(state.rig)
        if (floor := state.rig.floor) and self._is_due("floor", _TRACES_S):
            belief = () if state.rig.board else state.learned[0]
            self._floor.content = task_views.floor_view(floor, state.path, belief, state.goal)
        if self._is_due("panels", _TRACES_S):
            for panel, markup in self._panels:
                markup.content = _drawn(panel)
        if state.stream and self._is_due("traces", _TRACES_S):
            names = state.stream.channels + state.stream.eog_channels
            rows = signal_views.shown_rows(names, state.rig.config.preprocessing.channels)
            self._channels.content = "".join(f"<span>{escape(names[row])}</span>" for row in rows)
            self._traces.content = signal_views.traces(state.chunks, rows, state.onsets_s)
        if self._is_due("health", _HEALTH_S):
            good = sum(each.level == "ok" for each in state.electrodes.values())
            self._quality_note.text = f"{good} of {len(state.electrodes)} good"
            self._head.content = signal_views.head_map(state.electrodes)
            self._nodes.content = status_views.node_list(state)

    def _draw_status(self) -> None:
        state, status = self._state, self._state.status
        done, total = (status.done, status.total) if status else (0, 0)
        self._badges.content = status_views.badges(state.rig, live=state.live)
        self._phase.text = status_views.phase_title(state)
        self._count.text = f"{done} / {total}" if total else ""
        self._progress.content = f'<i style="width:{done / max(total, 1):.1%}"></i>'
        level, text = status_views.banner(state)
        self._banner.content = (
            f'<p class="{level}" role="status">{escape(text)}</p>' if text else ""
        )
        if self._controls:
            self._controls.refresh()

    def _draw_trials(self) -> None:
        evidence = self._state.evidence
        self._erp.options.update(trial_views.erp_chart(evidence))
        self._erp.update()
        self._erp_note.text = evidence.channel and f"average at {evidence.channel}"
        self._verdicts.content = trial_views.verdict_strip(evidence)
        self._tiles.content = trial_views.figure_tiles(self._state)
        if evidence.verdicts:
            self._verdict_note.text = trial_views.describe_verdict(evidence.verdicts[-1])

    def _draw_task(self, rig: Rig) -> None:
        state = self._state
        belief, values = state.learned
        if state.table:
            self._task_note.text = state.caption
            self._table.content = table_view(state.table, belief, state.goal, state.pointed)
        if rig.task and rig.board:
            self._task_title.text = (
                "Belief over goals" if len(belief) else "Learned actions" if len(values) else "Task"
            )
            self._task_note.text = state.caption
            self._board.content = task_views.board_view(
                *(rig.task, rig.board),
                belief=belief,
                action_values=values,
                cell=state.cell,
                goal=state.goal,
            )

    def _frame(self) -> str:
        """What console.js draws itself."""
        state = self._state
        arm = {"joints": state.joints, "goal": state.goal} if self._rig and self._rig.arm else None
        if arm and state.table:
            arm["table"] = asdict(state.table)
        return json.dumps({"arm": arm, "picture": state.pictures, "over": state.closing})
