"""One made-up recording in vendors' binary formats, with the fields that MNE's readers need."""

import ctypes
import datetime
import struct
from pathlib import Path

import eeglabio.raw
import numpy as np
import pytest
import scipy.io
from support.lab_files import NAMES, Take, vision

TAKE = Take(6, 250)
MARKS = list(zip(TAKE.onsets.tolist(), TAKE.codes.tolist(), strict=True))
N_SAMPLES = len(TAKE.times_s)


def _saved(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def _counts(dtype, data_uv=TAKE.data_uv):
    """Tenths of a microvolt, a sample at a time."""
    return np.rint(10 * data_uv.T).astype(dtype).tobytes()


def neuroscan(folder, dtype="<i2", n_declared=N_SAMPLES):
    header, samples = bytearray(900 + 75 * 4), _counts(dtype)
    header[:11] = b"Version 3.0"
    struct.pack_into("<H4xH", header, 370, 4, TAKE.sfreq)
    struct.pack_into("<i", header, 864, n_declared)
    struct.pack_into("<i", header, 886, len(header) + len(samples))
    for index, name in enumerate(NAMES):
        place = (np.cos(index), np.sin(index))
        struct.pack_into("<19s2f32xf8xf", header, 900 + 75 * index, name.encode(), *place, 20.48, 1)
    width = len(samples) // N_SAMPLES
    events = b"".join(
        struct.pack("<H2xi", code, len(header) + width * (onset + 1)) for onset, code in MARKS
    )
    table = struct.pack("<Bii", 1, len(events), 0) + events
    return _saved(folder / "rec.cnt", bytes(header) + samples + table)


def ant(folder):
    """Through the C interface of ANT's libeep, which antio ships."""
    import antio

    libraries = list(Path(antio.__file__).parent.rglob("libEep.so"))
    if not libraries:
        pytest.skip("needs libeep as a shared library")
    eep, path = ctypes.CDLL(str(libraries[0])), folder / "rec.cnt"
    channels = eep.libeep_create_channel_info()
    for name in NAMES:
        eep.libeep_add_channel(channels, name.encode(), b"CPz", b"uV")
    file = eep.libeep_write_cnt(bytes(path), TAKE.sfreq, channels, 0)
    recording = eep.libeep_create_recinfo()
    eep.libeep_set_start_time(recording, ctypes.c_long(1_700_000_000))
    eep.libeep_set_date_of_birth(recording, 2000, 1, 1)
    eep.libeep_set_patient_sex(recording, ctypes.c_char(b"F"))
    eep.libeep_add_recording_info(file, recording)
    eep.libeep_add_samples(file, TAKE.data_uv.T.astype("f4").tobytes(), N_SAMPLES)
    for onset, code in MARKS:
        eep.libeep_add_trigger(file, ctypes.c_uint64(onset), str(code).encode())
    eep.libeep_close(file)
    return path


def egi_raw(folder):
    fields = (4, 2024, 5, 17, 14, 0, 0, 0, TAKE.sfreq, 4, 1, 0, 0, N_SAMPLES, 2)
    pulses = [TAKE.levels() == code for code in (1, 2)]
    samples = np.vstack([TAKE.data_uv, *pulses]).T.astype(">f4").tobytes()
    return _saved(folder / "rec.raw", struct.pack(">i6hi5hih", *fields) + b"DIN1DIN2" + samples)


def egi_mff(folder):
    from mffpy import Writer
    from mffpy.bin_writer import BinWriter

    start = datetime.datetime(2024, 5, 17, 14, tzinfo=datetime.timezone.utc)
    writer, signal = Writer(str(folder / "rec.mff")), BinWriter(TAKE.sfreq)
    signal.add_block(np.resize(TAKE.data_uv, (33, N_SAMPLES)).astype("f4"))
    writer.addxml("fileInfo", recordTime=start)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signal)
    events = [
        {
            "beginTime": start + datetime.timedelta(seconds=onset / TAKE.sfreq),
            "duration": 1000,
            "code": f"DIN{code}",
        }
        for onset, code in MARKS
    ]
    writer.addxml("eventTrack", "Events_DIN.xml", name="DIN", trackType="EVNT", events=events)
    writer.write()
    return folder / "rec.mff"


def curry(folder):
    def listing(key, rows):
        body = "".join(f"{row}\n" for row in rows)
        return f"\n{key} START\n{key} END\n{key} START_LIST\n{body}{key} END_LIST\n"

    _saved(
        folder / "rec.cdt.dpa",
        f"DATA_PARAMETERS START\nDataFormat = 6\nNumSamples = {N_SAMPLES}\nNumTrials = 1\n"
        "NumChannels = 4\nSampleFreqHz = 250\nSampleTimeUsec = 4000\nDataSampOrder = SAMP\n"
        "StartYear = 2024\nStartMonth = 5\nStartDay = 17\nStartHour = 14\nStartMin = 0\n"
        "StartSec = 0\nStartMillisec = 0\nDataByteOrder = INTEL\n"
        "AmplifierInfo = \nDATA_PARAMETERS END\n"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 4\nDEVICE_PARAMETERS END\n"
        + listing("LABELS", NAMES)
        + listing("SENSORS", [f"0\t{y}\t100" for y in (-60, -30, 0, 60)])
        + listing("IMPEDANCE_VALUES", ["5 5 5 5"]),
    )
    numbers = [f"{onset} 0 {code} -1 {onset} {onset} 0 0 0 0 0" for onset, code in MARKS]
    events = listing("NUMBER_LIST", numbers) + listing("REMARK_LIST", TAKE.codes)
    _saved(folder / "rec.cdt.cef", events)
    return _saved(folder / "rec.cdt", TAKE.data_uv.T.astype("<f4").tobytes())


def nihon_kohden(folder):
    version, control, block = b"EEG-1100A V01.00", 0x400, 0x17FE
    header = bytearray(block + 0x27 + 10 * 4)
    struct.pack_into("<16s113x16sBI", header, 0, version, version, 1, control)
    struct.pack_into("<BI", header, control + 17, 1, block)
    tenths = 10 * N_SAMPLES // TAKE.sfreq
    struct.pack_into("<B25xHI6xB", header, block, 1, TAKE.sfreq, tenths, 4)
    header[block + 0x27 :: 10] = bytes([16, 17, 18, 4])  # Fz, Cz, Pz and C3.
    log = bytearray(0x400 + 0x14)
    struct.pack_into("<16s129xBI", log, 0, version, 1, 0x400)
    struct.pack_into("<x16sxB", log, 0x400, version, len(MARKS))
    for onset, code in MARKS:
        log += struct.pack("20s25s", b"%d" % code, b"0000%02d" % (onset // TAKE.sfreq))
    _saved(folder / "REC.LOG", bytes(log))
    with_marks_uv = np.vstack([TAKE.data_uv, np.zeros(N_SAMPLES)]) + 2**15 / 10
    return _saved(folder / "REC.EEG", bytes(header) + _counts("<u2", with_marks_uv))


def v_amp(folder):
    """BrainVision under other endings, with one more column of samples than it has channels."""
    header = vision(folder, "rec", "rec", (".ahdr", ".eeg", ".amrk"))
    counts = np.fromfile(folder / "rec.eeg", "<i2").reshape(-1, 4)
    np.pad(counts, ((0, 0), (0, 1))).tofile(folder / "rec.eeg")
    return _saved(header, header.read_text().replace(".vmrk", ".amrk"))


def eeglab_73(folder):
    onsets_s, path = TAKE.onsets / TAKE.sfreq, folder / "rec.set"
    events = [TAKE.codes.astype(str), onsets_s, 0 * onsets_s]
    volts = TAKE.data_uv * 1e-6
    eeglabio.raw.export_set(str(path), volts, 250, list(NAMES), annotations=events, fmt="v7.3")
    return path


def persyst(folder):
    _saved(folder / "rec.dat", _counts("<i4"))
    return _saved(
        folder / "rec.lay",
        "[FileInfo]\nFile=rec.dat\nFileType=Interleaved\nSamplingRate=250\nHeaderLength=0\n"
        "Calibration=0.1\nWaveformCount=4\nDataType=7\n[Patient]\nSex=F\nHand=R\nID=0\n"
        "BirthDate=01/01/00\nTestDate=2024.05.17\nTestTime=14:00:00\n[ChannelMap]\n"
        + "".join(f"{name}={number}\n" for number, name in enumerate(NAMES, 1))
        + "[Comments]\n"
        + "".join(f"{onset / TAKE.sfreq},0,0,0,{code}\n" for onset, code in MARKS),
    )


def nicolet(folder):
    _saved(
        folder / "rec.head",
        f"start_ts=2024-05-17 14:00:00.000\nnum_samples={N_SAMPLES}\nsample_freq=250\n"
        f"conversion_factor=0.1\nnum_channels=4\nelec_names=[{','.join(NAMES)}]\n",
    )
    return _saved(folder / "rec.data", _counts("<i2"))


def fieldtrip(folder):
    trial, time = np.empty((2, 1, 1), dtype=object)
    trial[0, 0], time[0, 0] = TAKE.data_uv * 1e-6, TAKE.times_s
    label = np.array(NAMES, dtype=object)
    data = {"trial": trial, "time": time, "label": label, "fsample": 250.0}
    scipy.io.savemat(folder / "rec.mat", {"data": data})
    return folder / "rec.mat"
