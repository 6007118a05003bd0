"""Made-up recordings as labs' programs save them. Each maker fills a folder, and has its name."""

import json

import edfio
import eeglabio.raw
import numpy as np
import scipy.io
from support.eeg_files import XdfWriter

NAMES = ("Fz", "FCz", "Cz", "Pz")
UNIX_S = 1.7e9


class Take:
    """A trial each second from 2 s on. Every third is an error: code 2, and a bump at 0.3 s."""

    def __init__(self, n_trials=60, sfreq=128, n_channels=4):
        self.sfreq, self.onsets = sfreq, (2 + np.arange(n_trials)) * sfreq
        self.codes = np.resize([1, 2, 1], n_trials)
        self.times_s = np.arange((n_trials + 3) * sfreq) / sfreq
        data_uv = np.random.default_rng(0).normal(0, 7, (n_channels, len(self.times_s)))
        bump_uv = 20 * np.hanning(sfreq // 5)
        for start in self.onsets[self.codes == 2] + sfreq // 5:
            data_uv[:, start : start + len(bump_uv)] += bump_uv
        self.data_uv = data_uv.round(1)

    def levels(self, held=1, codes=None):
        levels = np.zeros(len(self.times_s), dtype=int)
        for late in range(held):
            levels[self.onsets + late] = self.codes if codes is None else codes
        return levels

    def cells(self, texts):
        """A column that is blank but at the onsets."""
        cells = np.full(len(self.times_s), "", dtype=object)
        cells[self.onsets] = texts
        return cells

    def named(self, correct="correct", error="error"):
        return [error if code == 2 else correct for code in self.codes]


def table(path, head, *columns, delimiter=","):
    """A column may be one value for all rows."""
    n_rows = max(len(column) for column in columns if np.ndim(column))
    cells = [np.broadcast_to(column, n_rows).tolist() for column in columns]
    rows = (delimiter.join(map(str, row)) + "\n" for row in zip(*cells, strict=True))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(head + "\n" * bool(head) + "".join(rows))
    return path


def xdf(take, kind="EEG", form="float32", scale=1, start_s=1000, **fields):
    writer = XdfWriter()
    eeg = writer.stream("amp", kind, take.sfreq, form, NAMES, **fields)
    writer.samples(eeg, start_s + take.times_s, (scale * take.data_uv.T).round(1))
    return writer


def with_markers(writer, take, rows=None, name="marks", form="string", labels=("",), late_s=0):
    rows = [str(code) for code in take.codes] if rows is None else rows
    stream = writer.stream(name, "Markers", 0, form, labels, "")
    writer.samples(stream, 1000 + late_s + take.onsets / take.sfreq, rows)
    return writer


def _marked(folder, rows=None, eeg=None, **markers):
    take = Take()
    writer = with_markers(xdf(take, **eeg or {}), take, rows and rows(take), **markers)
    return writer.save(folder / "rec.xdf")


def edf(path, take, trigger="", levels=None, unit=""):
    signal, file = (edfio.EdfSignal, edfio.Edf)
    if path.suffix == ".bdf":
        signal, file = (edfio.BdfSignal, edfio.Bdf)
    signals = [
        signal(row, take.sfreq, label=name, physical_dimension="uV")
        for name, row in zip(NAMES, take.data_uv, strict=True)
    ]
    if trigger:
        ranges = dict.fromkeys(("physical_range", "digital_range"), (-(2**15), 2**15 - 1))
        signals.append(signal(levels, take.sfreq, label=trigger, physical_dimension=unit, **ranges))
    path.parent.mkdir(parents=True, exist_ok=True)
    file(signals).write(path)
    return path


def vision(folder, stem, named, endings=(".vhdr", ".eeg", ".vmrk")):
    take = Take()
    header, samples, markers = (folder / (stem + ending) for ending in endings)
    np.rint(10 * take.data_uv.T).astype("<i2").tofile(samples)
    channels = "".join(f"Ch{n}={name},,0.1,uV\n" for n, name in enumerate(NAMES, 1))
    header.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={named}.eeg\nMarkerFile={named}.vmrk\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=4\nSamplingInterval=7812.5\n"
        f"[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n{channels}"
    )
    marks = zip(take.codes, take.onsets, strict=True)
    markers.write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\n[Marker Infos]\n"
        + "".join(f"Mk{n}=Stimulus,S  {c},{at + 1},1,0\n" for n, (c, at) in enumerate(marks, 1))
    )
    return header


def _bids(folder, take, head, *columns):
    stem = folder / "ds/sub-01/eeg/sub-01_task-errp"
    edf(stem.with_name(f"{stem.name}_eeg.edf"), take)
    events = stem.with_name(f"{stem.name}_events.tsv")
    table(events, f"onset\tduration\t{head}", take.onsets / take.sfreq, *columns, delimiter="\t")
    (folder / "ds/dataset_description.json").write_text('{"Name": "x", "BIDSVersion": "1.9.0"}')


def _clock(times_s):
    return [f"2024-05-17 14:{time_s // 60:02.0f}:{time_s % 60:06.3f}" for time_s in times_s]


def _openvibe(folder, joined):
    take = Take(45)
    dates = take.onsets / take.sfreq
    cells = [take.named("33286", "33285"), dates.astype(str), ["0"] * len(dates)]
    if joined:
        cells = [[f"32779:{code}" for code in cells[0]], [f"{at}:{at}" for at in dates], "0:0"]
    head = f"Time:128Hz,Epoch,{','.join(NAMES)},Event Id,Event Date,Event Duration"
    columns = (take.times_s.round(4), (4 * take.times_s).astype(int), *take.data_uv)
    table(folder / "rec.csv", head, *columns, *map(take.cells, cells))


def _cyton(path, head, *after, delimiter):
    take = Take(3, 250, 8)
    index, stamps_s = np.arange(len(take.times_s)) % 256, (UNIX_S + take.times_s).round(3)
    after = [{"stamps": stamps_s, "codes": take.levels()}.get(one, one) for one in after]
    table(path, head, index, *take.data_uv, *after, delimiter=delimiter)


def xdf_two_marker_streams(folder):
    take = Take()
    writer = with_markers(xdf(take), take, name="Stimuli")
    with_markers(writer, take, ["1", "2"] * 30, "Buttons", late_s=0.45).save(folder / "rec.xdf")


def biosemi_button_bit(folder):
    take = Take()
    button = 256 * np.roll(take.levels(6, 1), 20)
    edf(folder / "rec.bdf", take, "Status", take.levels(60) + button)


def edf_marker_channel(folder):
    take = Take()
    edf(folder / "rec.edf", take, "Marker", take.levels(4), "uV")


def set_trigger_channel(folder):
    take = Take()
    volts = np.vstack([take.data_uv, take.levels(4)]) * 1e-6
    eeglabio.raw.export_set(str(folder / "rec.set"), volts, take.sfreq, [*NAMES, "Trigger"])


def trigger_named_dtrig(folder):
    take = Take(12)
    edf(folder / "rec.edf", take, "DIG DTRIG", take.levels(3, 100), "uV")


def xdf_numeric_columns(folder):
    def rows(take):
        times_s = UNIX_S + take.onsets / take.sfreq
        return np.column_stack([times_s, take.codes, times_s + 0.01])

    _marked(folder, rows, form="double64", labels=("MarkerTime", "MarkerValue", "CurrentTime"))


def xdf_sampled_string_markers(folder):
    take = Take()
    writer = xdf(take)
    rows = [(cell, "") for cell in take.cells(take.codes.astype(str))[::2]]
    stream = writer.stream("m", "Markers", 64, "string", ("", ""))
    writer.samples(stream, 1000 + take.times_s[::2], rows)
    writer.save(folder / "rec.xdf")


def emotiv_csv(folder):
    take, places = Take(30), ("AF3", "F3", "F4", "AF4")
    head = (
        "title:a, start timestamp:1700000000.0, headset type:EPOCX, sampling rate:eeg_128;pow_8\n"
        f"Timestamp,EEG.Counter,EEG.Interpolated,{','.join(f'EEG.{name}' for name in places)},"
        "EEG.RawCq,MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,POW.AF3.Theta"
    )
    before = (UNIX_S + take.times_s).round(4), np.arange(len(take.times_s)) % 128, 0
    markers = map(take.cells, (np.arange(1, 31), 1, take.codes))
    columns = (*before, *(take.data_uv + 4200).round(1), 500, *markers, 0, 4, take.data_uv[0] ** 2)
    table(folder / "rec.csv", head, *columns)


def mind_monitor_1hz(folder):
    times_s = np.cumsum(np.random.default_rng(0).uniform(1.005, 1.021, 600))
    head = "TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10"
    table(folder / "rec.csv", head, _clock(times_s), *Take().data_uv[:, :600] + 800)


def csv_packet_stamps_ms(folder):
    take = Take(24, 250)
    stamps_ms = 52_000 + np.arange(len(take.times_s)) // 10 * 40
    head = f"timestamp,{','.join(NAMES)},marker"
    table(folder / "rec.csv", head, stamps_ms, *take.data_uv, take.levels())


def xdf_int16_scalingfactor(folder):
    _marked(folder, eeg={"form": "int16", "scale": 10, "unit": "INT_16", "scalingfactor": 0.1})


def mind_monitor(folder):
    take = Take(30, 256)
    head = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HeadBandOn,HSI_TP9,Elements"
    clock, raw = _clock(take.times_s), (take.data_uv + 800).round(1)
    path = table(folder / "rec.csv", head, clock, take.data_uv[0] / 8, *raw, 1, 1)
    lines = path.read_text().splitlines(keepends=True)
    for onset, code in zip(take.onsets[::-1], take.codes[::-1], strict=True):
        lines.insert(1 + onset, f"{clock[onset]},,,,,,,,/Marker/{code}\n")
    path.write_text("".join(lines))


def openvibe_csv(folder):
    _openvibe(folder, joined=False)


def openvibe_joined_events(folder):
    _openvibe(folder, joined=True)


def eeglab_v73(folder):
    rng, names = np.random.default_rng(0), [f"E{number}" for number in range(32)]
    onsets_s = 1.5 * np.arange(1, 155)
    events = [np.array(["square"] * 80 + ["rt"] * 74), onsets_s, 0 * onsets_s]
    volts, path = rng.normal(0, 1e-5, (32, 30_504)), str(folder / "rec.set")
    eeglabio.raw.export_set(path, volts, 128, names, annotations=events, fmt="v7.3")


def xdf_exg_channels(folder):
    _marked(folder, eeg={"kind": "ExG", "type": "ExG"})


def xdf_type_data(folder):
    _marked(folder, eeg={"kind": "Data"})


def xdf_json_markers(folder):
    def rows(take):
        return [json.dumps({"trial": n, "outcome": name}) for n, name in enumerate(take.named())]

    _marked(folder, rows)


def xdf_code_and_block(folder):
    def rows(take):
        return [(str(code), str(1 + trial // 20)) for trial, code in enumerate(take.codes)]

    _marked(folder, rows, labels=("", ""))


def openbci_pin_triggers(folder):
    take = Take(45, 125, 2)
    head = (
        "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 125 Hz\nSample Index, "
        "EXG Channel 0, EXG Channel 1, Digital Channel 0 (D11), Digital Channel 1 (D12), Timestamp"
    )
    pins = [take.levels(8, take.codes == code) for code in (1, 2)]
    index, stamps_s = np.arange(len(take.times_s)) % 256, (UNIX_S + take.times_s).round(3)
    table(folder / "rec.txt", head, index, *take.data_uv, *pins, stamps_s, delimiter=", ")


def labels_in_second_file(folder):
    take = Take(30, 200)
    head = f"Time,{','.join(NAMES)},FeedBackEvent"
    table(folder / "Data_S02_Sess01.csv", head, take.times_s, *take.data_uv, take.levels(1, 1))
    trials = [f"S02_Sess01_FB{trial:03}" for trial in range(1, 31)]
    table(folder / "TrainLabels.csv", "IdFeedBack,Prediction", trials, take.named("1", "0"))


def explore_marker_file(folder):
    take = Take(24, 250)
    stamps_s = (100 + take.times_s).round(4)
    table(folder / "s/rec_ExG.csv", "TimeStamp,ch1,ch2,ch3,ch4", stamps_s, *take.data_uv)
    codes = take.named("sw_1", "sw_2")
    table(folder / "s/rec_Marker.csv", "TimeStamp,Code", stamps_s[take.onsets], codes)


def bids_own_column(folder):
    take = Take()
    _bids(folder, take, "trial_type\toutcome", 0, "feedback", take.named())


def bids_bad_trial_name(folder):
    take = Take()
    _bids(folder, take, "trial_type", 0.5, take.named("good_move", "bad_move"))


def openbci_session_folder(folder):
    _cyton(folder / "s/BrainFlow-RAW_0.csv", "", *[0.0] * 13, "stamps", "codes", delimiter="\t")
    labels = ", ".join(f"EXG Channel {number}" for number in range(8))
    head = f"%OpenBCI Raw EXG Data\nSample Index, {labels}, Timestamp, Marker Channel"
    _cyton(folder / "s/OpenBCI-RAW.txt", head, "stamps", "codes", delimiter=", ")


def openbci_gui4(folder):
    take = Take(3, 250, 8)
    head = (
        "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n"
        "%First Column = SampleIndex\n%Last Column = Timestamp "
    )
    clock = [stamp.split()[1] for stamp in _clock(take.times_s)]
    stamps_ms = np.rint(1e3 * (UNIX_S + take.times_s)).astype(int)
    columns = (np.arange(len(clock)) % 256, *take.data_uv, 0.0, 0.0, 0.0, clock, stamps_ms)
    table(folder / "rec.txt", head, *columns, delimiter=", ")


def brainflow_headerless(folder):
    _cyton(folder / "rec.csv", "", *[0.0] * 13, "stamps", "codes", delimiter="\t")


def unicorn_no_time(folder):
    take = Take(6, 250, 8)
    labels = [f"EEG {number}" for number in range(1, 9)]
    labels += [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    head = f"{','.join(labels)},Battery Level,Counter,Validation Indicator,Trigger"
    counter = 1 + np.arange(len(take.times_s))
    table(folder / "rec.csv", head, *take.data_uv, 0, 1, 0, 0, 0, 0, 93, counter, 1, take.levels())


def vision_renamed(folder):
    vision(folder, "sub01", "old_name")


def vision_upper_case(folder):
    vision(folder, "REC", "REC", (".VHDR", ".EEG", ".vmrk"))


def xdf_other_clock(folder):
    _marked(folder, eeg={"start_s": UNIX_S + 1000})


def bci2000_dat(folder):
    take = Take()
    header = (
        "BCI2000V= 1.1 HeaderLen= {:5} SourceCh= 4 StatevectorLen= 1 DataFormat= int16\r\n"
        "[ State Vector Definition ]\r\nStimulusCode 8 0 0 0\r\n[ Parameter Definition ]\r\n"
        "Source int SamplingRate= 128 128 1 % // rate\r\n"
        "Source floatlist SourceChGain= 4 0.1 0.1 0.1muV 1e-4mV 1 % % // gain\r\n"
        "Source floatlist SourceChOffset= 4 0 0 0 0 0 % % // offset\r\n\r\n"
    )
    frames = np.zeros(len(take.times_s), dtype=[("counts", "<i2", 4), ("state", "u1")])
    frames["counts"], frames["state"] = np.rint(10 * take.data_uv.T), take.levels(10)
    path = folder / "rec.dat"
    path.write_bytes(header.format(len(header.format(0))).encode() + frames.tobytes())
    return path


def bnci_mat(folder):
    take = Take()
    run = {"X": take.data_uv.T, "trial": take.onsets + 1, "y": take.codes, "fs": take.sfreq}
    scipy.io.savemat(folder / "rec.mat", {"data": run})


def mne_epochs_table(folder):
    take, offsets = Take(), np.arange(-13, 104)
    rows = (take.onsets[:, np.newaxis] + offsets).ravel()
    columns = (np.repeat(take.named(), len(offsets)), np.repeat(range(60), len(offsets)))
    head, times_s = f"time,condition,epoch,{','.join(NAMES)}", (offsets / take.sfreq).round(4)
    table(folder / "rec.csv", head, np.tile(times_s, 60), *columns, *take.data_uv[:, rows])
