import cv2
import mne
import numpy as np
import pytest
from support import eeg_files
from support.released import lost_json_keys

from teachbmi_ros.analysis.gaze.files import read_cursor
from teachbmi_ros.analysis.gaze.head_motion import SCREEN_CORNERS, ScreenTrack
from teachbmi_ros.vision.markers import pattern

SFREQ, FRAME_HZ, VIDEO_START_S = 128, 5, 1.0
TIMES_S = np.arange(80 * SFREQ) / SFREQ
CALIBRATION_S, BLINK_S, HIDDEN_S = 50, 60.0, (70, 72)
# Microvolts for a look across the camera's view, to the right and downwards.
EYE_WEIGHTS = {
    "Fp1": (-100, -300),
    "Fpz": (0, -330),
    "Fp2": (100, -300),
    "F7": (-300, -90),
    "Fz": (0, -100),
    "F8": (300, -90),
    "Oz": (0, 0),
}
VIEW_PX = (400, 300)


def looked_at(times_s):
    return 0.5 + 0.4 * np.sin(np.multiply.outer(times_s, [1.3, 1.9]))


def corners_px(time_s):
    """The head turns, nods and so foreshortens the screen."""
    turn, nod = np.sin(2.3 * time_s), np.sin(1.6 * time_s)
    centred = (SCREEN_CORNERS - 0.5) * (240, 160)
    seen = centred / (1 + 0.0006 * turn * centred[:, :1]) + (200 + 35 * turn, 150 + 25 * nod)
    return seen.astype(np.float32)


def write_video(path, times_s):
    screen = np.full((220, 300), 255, np.uint8)
    middles = (SCREEN_CORNERS * (240, 160) + 30).astype(int)
    for marker, (x, y) in enumerate(middles):
        screen[y - 18 : y + 18, x - 18 : x + 18] = np.kron(pattern(marker), np.ones((6, 6)))
    video = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), FRAME_HZ, VIEW_PX)
    for time_s in times_s:
        to_image = cv2.getPerspectiveTransform(np.float32(middles - 0.5), corners_px(time_s))
        frame = cv2.warpPerspective(screen, to_image, VIEW_PX, borderValue=160)
        if HIDDEN_S[0] < time_s < HIDDEN_S[1]:
            frame[:, :200] = 160
        video.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
    video.release()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gaze")
    in_view_px = [
        cv2.perspectiveTransform(
            looked_at(np.array([[time_s]])),
            cv2.getPerspectiveTransform(SCREEN_CORNERS, corners_px(time_s)),
        )[0, 0]
        for time_s in TIMES_S
    ]
    weights = np.array(list(EYE_WEIGHTS.values()))
    data_uv = weights @ (np.array(in_view_px) / VIEW_PX).T
    data_uv += np.random.default_rng(0).normal(0, 5, data_uv.shape) + 3000 + 2 * TIMES_S
    for blink_s in (20.0, BLINK_S):
        data_uv -= np.outer(weights[:, 1], np.exp(-0.5 * ((TIMES_S - blink_s) / 0.06) ** 2))
    raw = mne.io.RawArray(1e-6 * data_uv, mne.create_info([*EYE_WEIGHTS], SFREQ, "eeg"), verbose=0)
    eeg_files.save(raw, folder / "eyes-raw.fif")
    shown_s = np.arange(0, CALIBRATION_S, 0.05)
    rows = np.column_stack([shown_s, looked_at(shown_s)])
    np.savetxt(folder / "cursor.csv", rows, delimiter=",", header="time_s,x,y", comments="")
    write_video(folder / "head.avi", np.arange(VIDEO_START_S, 80, 1 / FRAME_HZ))
    write_video(folder / "hidden.avi", [71, 71, 71])
    return folder


@pytest.mark.slow
def test_gaze_is_recovered_after_the_calibration_although_the_head_moves(teachbmi, folder):
    result = teachbmi(
        *("gaze", folder / "eyes-raw.fif", "--cursor", folder / "cursor.csv", "--json"),
        *(
            "--video",
            folder / "head.avi",
            "--video-start",
            VIDEO_START_S,
            "--out",
            folder / "g.csv",
        ),
    ).json
    assert lost_json_keys("gaze", result) == []
    assert result["channels"] == [*EYE_WEIGHTS][:6]
    assert max(result["error"]) < 0.04 < 0.08 < min(result["uncorrected_error"])
    table = np.genfromtxt(folder / "g.csv", delimiter=",", skip_header=1)
    times_s, places = table[:, 0], table[:, 1:]
    later = times_s > CALIBRATION_S
    assert np.sqrt(np.nanmean((places - looked_at(times_s))[later] ** 2)) < 0.05
    assert np.isnan(places[np.searchsorted(times_s, [0.5, BLINK_S, 71])]).all()
    assert np.isfinite(places).mean() > 0.9


def test_no_homography_is_given_outside_the_video_or_across_a_long_loss():
    times_s = np.array([1.0, 1.1, 2.0, 2.1])
    track = ScreenTrack(times_s, np.array([corners_px(time_s) for time_s in times_s]))
    known = np.isfinite(track.homographies(np.array([0.9, 1.05, 1.5, 2.05, 2.2]))).all(axis=(1, 2))
    assert known.tolist() == [False, True, False, True, False]


@pytest.mark.parametrize(
    ("cursor", "more", "message"),
    [
        ("t,x,y\n0,0,0\n1,1,1", "", "Begin it with the line `time_s,x,y`"),
        ("time_s,x,y\n0,0,0\n1,left,1", "", 'line 3: x is "left"'),
        ("time_s,x,y\n0,0,0\n2,,\n2,1,1\n1,1,0", "", "line 5: time_s is"),
        ("time_s,x,y\n", "", "fewer than two places"),
        ("time_s,x,y\n0,0,0\n1,1920,1080", "", "not in pixels"),
        ("time_s,x,y\n0,0,0\n1,1,0", "", "does not move both ways"),
        ("time_s,x,y\n1e9,0,0\n2e9,1,1", "", "has 0 s of clean EEG"),
        ("time_s,x,y\n0,0,0\n1,1,1", "--video hidden.avi", "does not show markers 0 to 3"),
        ("time_s,x,y\n0,0,0\n1,1,1", "--out cursor.csv", "nothing is overwritten"),
    ],
)
def test_bad_input_is_refused(teachbmi, folder, monkeypatch, cursor, more, message):
    monkeypatch.chdir(folder)
    (folder / "bad.csv").write_text(cursor)
    result = teachbmi("gaze", "eyes-raw.fif", "--cursor", "bad.csv", *more.split())
    assert result.returncode == 2
    assert message in result.stderr


def test_a_cursor_is_read_as_a_spreadsheet_saves_it(tmp_path):
    table = "Pursuit\r\nTime (s);Y;X\r\n0,5;0,25;0\r\n1;;\r\n1,5;1;0,75\r\n"
    (tmp_path / "cursor.csv").write_bytes(table.encode("utf-16"))
    assert read_cursor(tmp_path / "cursor.csv").tolist() == [[0.5, 0, 0.25], [1.5, 0.75, 1]]


def test_a_cap_without_frontal_channels_is_refused(teachbmi, folder):
    central = eeg_files.save(eeg_files.make_raw(), folder / "central-raw.fif")
    assert (
        "1 frontal channel(s)"
        in teachbmi("gaze", central, "--cursor", folder / "cursor.csv").stderr
    )
