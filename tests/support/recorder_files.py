"""Known samples in the formats of recorders, written from each format's layout."""

import json
import struct
import zlib

import numpy as np
import scipy.io
from planted_files import WAVES

COUNTS = np.rint(np.tile(WAVES, 10) * 1000).astype(int)
"""Three channels of 600 samples, as a converter gives them."""
LENGTH = COUNTS.shape[1]


def _put(data, order, *fields):
    for offset, code, *values in fields:
        struct.pack_into(order + code, data, offset, *values)


def _blocks(data):
    return bytes(data) + bytes(-len(data) % 512)


def abf(path, version=2, lengths=(200, 200, 200), mode=5, floats=False, tags=()):
    """Two inputs at 3 kHz, with gains of 0.5 mV and 0.25 µA. Sweeps begin a second apart."""
    frames = (COUNTS[:2].T * [0.5, 0.25]).astype("<f4") if floats else COUNTS[:2].T.astype("<i2")
    samples = _blocks(frames.tobytes())
    sweeps = _blocks(b"".join(struct.pack("<ii", 10**5 * i, 2 * n) for i, n in enumerate(lengths)))
    marks = b"".join(struct.pack("<i56si", round(at * 1e5), text.encode(), 1) for at, text in tags)
    header = bytearray(6144)
    at_sweeps, at_tags = 12 + len(samples) // 512, 12 + (len(samples) + len(sweeps)) // 512
    if version == 1:
        _put(header, "<", (0, "4sfhi", b"ABF ", 1.83, mode, frames.size), (16, "i", len(lengths)))
        _put(header, "<", (40, "iii", 12, at_tags, len(tags)), (100, "h", floats))
        _put(header, "<", (92, "ii", at_sweeps, len(lengths)), (120, "hf", 2, 1e6 / 6000))
        _put(header, "<", (130, "f", 10), (244, "f", 10), (252, "i", 20))
        _put(header, "<", (410, "16h", 3, 1, *[-1] * 14), (4514, "h", 1), (4580, "f", 2))
        _put(header, "<", (472, "10s", b"Vm"), (452, "10s", b"Im"))
        _put(header, "<", (626, "8s", b"mV"), (610, "8s", b"\xb5A"))
        _put(header, "<", *((at, "16f", *[1] * 16) for at in (730, 922, 1050)))
    else:
        words = b"\0\0Clampex\0Vm\0mV\0Im\0\xb5A\0"
        _put(header, "<", (0, "4s4bII", b"ABF2", 0, 0, 6, 2, 512, len(lengths)), (30, "H", floats))
        _put(header, "<", (16, "I", 20240101), (60, "I", 1), (2048, f"{len(words)}s", words))
        sections = {0: (1, 512, 1), 1: (2, 128, 2), 9: (4, len(words), 5)}
        sections |= {10: (12, frames.itemsize, frames.size), 11: (at_tags, 64, len(tags))}
        sections |= {15: (at_sweeps, 8, len(lengths))}
        _put(header, "<", *((76 + 16 * at, "IIq", *entry) for at, entry in sections.items()))
        _put(header, "<", (512, "hf", mode, 1e6 / 3000), (526, "f", 10))
        _put(header, "<", (622, "f", 10), (630, "i", 20))
        for index, at in enumerate((1024, 1152)):
            _put(header, "<", (at, "hhhf", index, index, 0, 2), (at + 28, "f", 1))
            _put(
                header,
                "<",
                (at + 40, "fff", 1, 0, 1),
                (at + 74, "ii", 2 + 2 * index, 3 + 2 * index),
            )
    path.write_bytes(bytes(header) + samples + sweeps + marks)
    return path


ACQ_SIGNALS = [COUNTS[0] * 0.5 + 1, COUNTS[1, :150] / 8, COUNTS[2, :299] * 0.5 + 1]


def acq(path, revision=132, order=">", packed=False):
    """`ACQ_SIGNALS` at 1000, 250 and 500 Hz, with a marker at 0.1 s."""
    new = revision >= 61
    data = bytearray(2600)
    _put(data, order, (2, "iih", revision, len(data), 3), (16, "d", 1))
    _put(data, order, (972 if new else 1936, "i", packed), (2398, "h", revision >= 124))
    data += struct.pack(f"{order}i36x", 40) * (revision >= 124)
    stored = [COUNTS[0].astype("i2"), ACQ_SIGNALS[1], COUNTS[2, :299].astype("i2")]
    dividers = (1, 4, 2)
    for name, values, divider in zip(("ECG", "EDA", "Resp"), stored, dividers, strict=True):
        header = bytearray(262)
        unit = "µS".encode("utf-8" if new else "latin-1")
        _put(
            header, order, (0, "ih40s", 262, 0, name.encode()), (152 if new else 250, "h", divider)
        )
        _put(header, order, (68, "20sidd", unit, len(values), 0.5, 1))
        data += header
    data += struct.pack(f"{order}i4x", 8) if new else struct.pack(f"{order}hh", 4, 0)
    data += struct.pack(f"{order}6h", 2, 2, 8, 1, 2, 2)
    for tick in range(0 if packed else LENGTH):
        for values, divider in zip(stored, dividers, strict=True):
            if tick % divider == 0 and tick // divider < len(values):
                data += struct.pack(order + values.dtype.char, values[tick // divider])
    if new:
        extra = 8 * (revision >= 121) + 8 * (revision >= 128)
        data += struct.pack(f"{order}iii{13 + extra}x", 0, 2, 1)
        data += struct.pack(f"{order}I4xh{4 + extra}xh5si", 100, -1, 5, b"dose", 4)
        data += bytes(52 + 6 * (revision >= 108))
    else:
        data += struct.pack(f"{order}iii6xh5s", 0, 1, 100, 4, b"dose")
        data += b"\x44\x33\x22\x11" + bytes(6 + 38)
    for values in stored if packed else ():
        stream = zlib.compress(values.astype(values.dtype.newbyteorder("<")).tobytes())
        data += struct.pack(f"{order}44x4i", 2, 1, values.nbytes, len(stream)) + b"chV" + stream
    path.write_bytes(data)
    return path


def brainvision(path, kind="INT_16", orientation="MULTIPLEXED", encoding="utf-8", more=""):
    """Three channels at 500 Hz, in steps of 0.5 µV, 2 mV and 1 °C."""
    counts = COUNTS.T if orientation == "MULTIPLEXED" else COUNTS
    if kind == "ASCII":
        np.savetxt(path.with_suffix(".eeg"), counts, "%d")
    else:
        dtype = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}[kind]
        path.with_suffix(".eeg").write_bytes(counts.astype(dtype).tobytes())
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n; by a test\n[Common Infos]\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataOrientation={orientation}\n"
        f"DataFormat={'ASCII' if kind == 'ASCII' else 'BINARY'}\nNumberOfChannels=3\n"
        f"SamplingInterval=2000\n[ASCII Infos]\nSkipLines=0\n[Binary Infos]\nBinaryFormat={kind}\n"
        f"{more}\n[Channel Infos]\nCh1=Fz,,0.5,µV\nCh2=EMG\\1 left,,2,mV\nCh3=Skin,,,°C\n"
        "[Comment]\nChannels\n#     Name      Phys. Chn.    Resolution\n1     Other     1    0.5\n"
    )
    markers = (
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0\nMk2=Comment,Augen geöffnet,101,1,0\n"
    )
    path.write_text(header, encoding, newline="\r\n")
    path.with_suffix(".vmrk").write_text(markers, encoding, newline="\r\n")
    return path


def records(**fields):
    """A MATLAB struct array."""
    rows = list(zip(*fields.values(), strict=True))
    return np.array(rows, dtype=[(name, object) for name in fields])


def eeglab(path, trials=1, apart=True, nested=True):
    """Three channels at 256 Hz. Each trial has an event at its sample 20, which is time 0."""
    length = LENGTH // trials
    data = COUNTS.astype("<f4").reshape(3, length, trials, order="F")
    if apart:
        path.with_suffix(".fdt").write_bytes(data.tobytes("F"))
    dataset = {
        "data": f"{path.stem}.fdt" if apart else data.squeeze(),
        **{"nbchan": 3.0, "pnts": length, "trials": trials, "srate": 256.0, "xmin": -20 / 256},
        "times": (np.arange(length) - 20) / 0.256,
        "icaweights": np.ones((60, 60)),
        "chanlocs": records(labels=["Fz", "Cz", "Pz"]),
        "event": records(
            type=(["go", 7.0] * trials)[:trials], latency=21.0 + length * np.arange(trials)
        ),
    }
    scipy.io.savemat(path, {"EEG": dataset} if nested else dataset, appendmat=False)
    return path


def comtrade(path, kind="ASCII", rates=((1200, LENGTH),)):
    """Two currents in steps of 0.5 A from 1 A, and a trip at sample 300. Sample 5 of IB is lost."""
    settings = [
        *("Süd,relay,1999", "3,2A,1D"),
        *(f"{i + 1},I{p},,,A,0.5,1,0,-32767,32767,1,1,S" for i, p in enumerate("AB")),
        *("1,TRIP,,,0", "50", str(len(rates)), *(f"{rate},{end}" for rate, end in rates)),
        *("01/01/2024,00:00:00.000000", "01/01/2024,00:00:00.100000", kind, "1", ""),
    ]
    steps = np.arange(LENGTH)
    rows = np.column_stack([steps + 1, steps * 833, *COUNTS[:2], steps >= 300])
    rows[5, 3] = 99999 if kind == "ASCII" else -32768
    if kind == "ASCII":
        samples = "".join(",".join(f"{cell:7}" for cell in row) + "\r\n" for row in rows).encode()
    else:
        samples = b"".join(struct.pack("<IIhhH", *row) for row in rows)
    header = "\r\n".join(settings).encode("cp1252")
    if path.suffix == ".cff":
        mark = f"--- file type: DAT {kind}: {len(samples)} ---\r\n".encode()
        header = b"--- file type: CFG ---\r\n" + header + mark + samples
    else:
        path.with_suffix(".DAT" if path.suffix.isupper() else ".dat").write_bytes(samples)
    path.write_bytes(header)
    return path


def sac(path, order="<", length=LENGTH):
    """A velocity at 40 Hz that begins at 5 s, with a pick at 7 s. As text, without an `order`."""
    numbers, integers = np.full(70, -12345.0), np.full(40, -12345)
    numbers[[0, 5, 8]], integers[[6, 9, 15, 16, 35]] = (0.025, 5, 7), (6, length, 1, 7, 1)
    words = ["-12345"] * 24
    words[0], words[2], words[5], words[20], words[21] = "ANMO", "", "P", "BHZ", "IU"
    words = [word.ljust(8) for word in words]
    if order:
        header = numbers.astype(f"{order}f4").tobytes() + integers.astype(f"{order}i4").tobytes()
        path.write_bytes(
            header + "".join(words).encode() + COUNTS[0].astype(f"{order}f4").tobytes()
        )
        return path
    rows = [
        ("%#15.7g", numbers, 5),
        ("%10d", integers, 5),
        ("%s", words, 3),
        ("%#15.7g", COUNTS[0], 5),
    ]
    path.write_text(
        "".join(
            "".join(code % cell for cell in row) + "\n"
            for code, cells, width in rows
            for row in np.reshape(cells, (-1, width))
        )
    )
    return path


def slist(path, traces=(("BHZ", 0, COUNTS[0]),), layout="SLIST"):
    """Traces at 40 Hz, each given by its channel, its first second and its samples."""
    text = ""
    for channel, second, values in traces:
        start = f"2024-01-01T00:{second // 60:02}:{second % 60:02}.000000"
        text += f"TIMESERIES IU_ANMO__{channel}_D, {len(values)} samples, 40 sps, {start}, "
        text += f"{layout}, INTEGER, Counts\n"
        rows = [[start, value] for value in values]
        rows = (
            [values[at : at + 6] for at in range(0, len(values), 6)] if layout == "SLIST" else rows
        )
        text += "".join("\t".join(map(str, row)) + "\n" for row in rows)
    path.write_text(text)
    return path


def miniseed(path, traces=(("BHZ", 0, COUNTS[0]),), version=2):
    """Traces as for `slist`."""
    import pymseed

    with pymseed.MS3TraceList() as found:
        for channel, second, values in traces:
            source = f"FDSN:IU_ANMO__{'_'.join(channel)}"
            found.add_data(source, values.astype("i4"), "i", 40, starttime_seconds=1.7e9 + second)
        path.write_bytes(b"".join(found.generate(max_record_length=512, format_version=version)))
    return path


def tdms(path, groups=None):
    """By default three waveforms at 2 kHz. Each channel is written in two segments."""
    from nptdms import ChannelObject, TdmsWriter

    about = {"wf_increment": 0.0005, "unit_string": "V"}
    groups = groups or {"run": {f"ai{i}": (row / 8, about) for i, row in enumerate(COUNTS)}}
    with TdmsWriter(path) as writer:
        for half in (slice(300), slice(300, None)):
            writer.write_segment(
                [
                    ChannelObject(group, name, values[half], properties)
                    for group, channels in groups.items()
                    for name, (values, properties) in channels.items()
                    if len(values[half])
                ]
            )
    return path


def c3d(path, order="<", floats=True, rate=59.94, first=11):
    """200 frames of one marker, which is hidden in the fourth, and one force at thrice the rate."""

    def parameter(group, name, code, shape, *values):
        size = {"s": -1, "h": 2, "f": 4}[code]
        content = values[0] if code == "s" else struct.pack(f"{order}{len(values)}{code}", *values)
        body = struct.pack("bB", size, len(shape)) + bytes(shape) + content + b"\0"
        return bytes([len(name), group]) + name + struct.pack(f"{order}h", len(body) + 2) + body

    scale = -0.5 if floats else 0.5
    parameters = bytes([1, 80, 1, 84 if order == "<" else 86]) + b"".join(
        struct.pack(f"{order}bb{len(name)}shx", len(name), -group, name, 3)
        for group, name in enumerate((b"POINT", b"ANALOG", b"EVENT"), 1)
    )
    for entry in (
        *((1, b"USED", "h", (), 1), (1, b"SCALE", "f", (), scale), (1, b"RATE", "f", (), rate)),
        *((1, b"LABELS", "s", (4, 1), b"HEEL"), (1, b"UNITS", "s", (2,), b"mm")),
        *((2, b"USED", "h", (), 1), (2, b"RATE", "f", (), 3 * rate)),
        *((2, b"SCALE", "f", (1,), 0.25), (2, b"OFFSET", "h", (1,), 4)),
        *((2, b"LABELS", "s", (2, 1), b"Fz"), (2, b"UNITS", "s", (1, 1), b"N")),
        *((3, b"TIMES", "f", (2, 1), 0, 60 / rate), (3, b"CONTEXTS", "s", (4, 1), b"Left")),
        (3, b"LABELS", "s", (8, 1), b"Foot Off"),
    ):
        parameters += parameter(*entry)
    header = struct.pack(f"{order}BB5HfHHf", 2, 80, 1, 3, first, first + 199, 0, scale, 3, 3, rate)
    seen = np.where(np.arange(200) == 3, -1, 0)
    frames = np.column_stack(
        [*COUNTS[:, :200] * (0.5 if floats else 1), seen, COUNTS[0].reshape(-1, 3)]
    )
    samples = frames.astype(order + ("f4" if floats else "i2")).tobytes()
    path.write_bytes(_blocks(header) + _blocks(parameters) + samples)
    return path


def fif_recording():
    """Two electrodes and a magnetometer at 250 Hz, with a note at 1 s and a trigger at 2 s."""
    import mne

    info = mne.create_info(["Fz", "Cz", "MEG1", "STI 014"], 250, ["eeg", "eeg", "mag", "stim"])
    trigger = 5.0 * (np.arange(LENGTH) // 10 == 50)
    raw = mne.io.RawArray(np.vstack([COUNTS / 2**20, trigger]), info, 1000, verbose="error")
    return raw.set_annotations(mne.Annotations([1], [0], ["blink"]))


def fif(path):
    fif_recording().save(path.with_name("saved_raw.fif"), verbose="error")
    return path.with_name("saved_raw.fif").rename(path)


def xdf(path, streams):
    """Streams, each as its name, its rate, its time stamps and its rows of numbers or its texts."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, rate, stamps, rows) in enumerate(streams):
        is_text, key = isinstance(rows[0], str), struct.pack("<I", number)
        count = 1 if is_text else len(rows[0])
        labels = "".join(
            f"<channel><label>{name}{i}</label><unit>uV</unit></channel>" for i in range(count)
        )
        header = (
            f"<info><name>{name}</name><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><desc><channels>{labels}</channels></desc>"
            f"<channel_format>{'string' if is_text else 'double64'}</channel_format></info>"
        )
        samples = struct.pack("<BI", 4, len(rows))
        for stamp, row in zip(stamps, rows, strict=True):
            # Each stream's own clock is behind the recorder's by its number, in seconds.
            samples += struct.pack("<Bd", 8, stamp - number)
            samples += (
                bytes([1, len(row)]) + row.encode() if is_text else np.array(row, "<f8").tobytes()
            )
        data += chunk(2, key + header.encode()) + chunk(3, key + samples)
        data += chunk(4, key + struct.pack("<dd", stamps[0], number))
    path.write_bytes(data)
    return path


def sigmf(path, kind="ci16_le", captures=({"core:sample_start": 0},)):
    """`COUNTS[0]`, with `COUNTS[1]` as its imaginary part, at 1 kHz. A burst is at sample 400."""
    order, size = ">" if kind.endswith("be") else "<", int(kind[2:4]) // 8
    parts = COUNTS[: 1 + (kind[0] == "c")].T
    parts.astype(f"{order}{kind[1]}{size}").tofile(path.with_suffix(".sigmf-data"))
    about = {"core:datatype": kind, "core:sample_rate": 1000, "core:version": "1.2.0"}
    burst = {"core:sample_start": 400, "core:sample_count": 50, "core:label": "burst"}
    path.write_text(json.dumps({"global": about, "captures": captures, "annotations": [burst]}))
    return path


def m4a(path, sound=None, codec="alac", layout="stereo", container="ipod"):
    """By default two rows of `COUNTS`, many times over, at 16 kHz and with its index in front."""
    import av

    sound = np.tile(COUNTS[:2], 50) if sound is None else sound
    with av.open(str(path), "w", container, options={"movflags": "faststart"}) as file:
        stream = file.add_stream(codec, 16000, layout=layout)
        if codec == "alac":
            stream.format = "s16p"
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(sound, "i2"), "s16p", layout)
        frame.sample_rate, frame.pts = 16000, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def marks(signals, series=0):
    return [(round(m.sample, 2), m.label) for m in signals.annotations if m.series == series]


def said(signals):
    return " ".join(signals.notes)
