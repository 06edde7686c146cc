"""ActiGraph .gt3x files: a zip of settings and a log with a record for each second.

actfast is not used here. It returns no samples for the 16-bit records of the GT9X Link and later
devices, and takes damaged records for samples.
"""

from __future__ import annotations

import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

import numpy as np

from workbench.formats.devices.source import CUT_OFF, MAX_BYTES, Source, axes, device_name
from workbench.formats.devices.spool import Spool
from workbench.model.wording import counted

PIECE_BYTES = 1 << 21
_EXPORT = "In ActiLife, export the raw data as CSV"
_HEAD = struct.Struct("<BBIH")  # mark, type, wall clock in seconds, size
_MARK = 0x1E
_TWELVE_BITS, _SIXTEEN_BITS = 0x00, 0x1A
_SAMPLE_BITS = {_TWELVE_BITS: 36, _SIXTEEN_BITS: 48}
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MOS": 256.0, "TAS": 256.0}  # by serial number


def read(source: Source) -> Spool:
    try:
        archive = zipfile.ZipFile(source.file)
        lines = archive.open("info.txt").read(1 << 16).decode("utf-8-sig", "replace")
    except (zipfile.BadZipFile, KeyError):
        raise source.refusal("the ActiGraph .gt3x file is damaged or cut off") from None
    with archive:
        if "log.bin" not in archive.namelist():
            raise source.refusal("this ActiGraph .gt3x file has the layout of before 2013", _EXPORT)
        info = {k.strip(): v.strip() for k, v in re.findall(r"(?m)^([^:\n]+):(.*)$", lines)}
        rate_hz = int(info["Sample Rate"])
        scale = float(info.get("Acceleration Scale", "0").replace(",", "."))
        scale = scale or _COUNTS_PER_G.get(info.get("Serial Number", "")[:3], 0)
        if not scale > 0:
            raise source.refusal("this ActiGraph .gt3x file does not give its scale", _EXPORT)
        member = archive.getinfo("log.bin")
        del member.CRC  # which would fail the whole log, whereas each record has its own check
        if (size := member.file_size) > MAX_BYTES:
            raise source.refusal(f"the file unpacks to over {MAX_BYTES >> 30} GB", _EXPORT)
        spool = Spool(rate_hz, channels=axes("acceleration", "g", "acceleration"))
        spool.device = device_name("ActiGraph", info.get("Serial Number"))
        with archive.open(member) as log:
            for index, records in enumerate(_records(source, log, rate_hz)):
                source.job.progress(min(1, index * PIECE_BYTES / max(size, 1)))
                if records:
                    stamps_ns = np.array([stamp for _, stamp, _ in records], np.int64) * 10**9
                    values = _samples(records, rate_hz) / np.float32(scale)
                    spool.add(source, stamps_ns, np.full(len(records), rate_hz), values)
    if not spool.rows:
        raise source.refusal("this ActiGraph .gt3x file holds no intact raw samples", _EXPORT)
    steps_s = np.diff(np.concatenate(spool.stamps_ns)) / 1e9
    if len(pauses := steps_s[steps_s > 1] - 1):
        source.notes.append(
            f"Nothing was recorded in {counted(len(pauses), 'gap')} of {pauses.sum():,.0f} s "
            "in all, as when the device is in idle sleep."
        )
    if zone := re.match(r"([+-]?)(\d\d?):(\d\d)", info.get("TimeZone", "")):
        spool.utc_offset_s = float(f"{zone[1]}1") * (int(zone[2]) * 3600 + int(zone[3]) * 60)
    return spool


def _records(
    source: Source, log: IO[bytes], rate_hz: int
) -> Iterator[list[tuple[int, int, bytes]]]:
    """The type, stamp and content of each intact second of samples, some thousands at a time."""
    sizes = {kind: -(-bits * rate_hz // 8) for kind, bits in _SAMPLE_BITS.items()}
    rest, damaged, is_lost, is_last = b"", 0, False, False
    while not is_last:
        try:
            more = log.read(PIECE_BYTES)
        except (zipfile.BadZipFile, zlib.error, EOFError):
            more, damaged = b"", damaged + 1
        piece, is_last, at, records = rest + more, not more, 0, []
        sums = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(piece, np.uint8)).tobytes()
        while at + _HEAD.size < len(piece):
            mark, kind, stamp, size = _HEAD.unpack_from(piece, at)
            end = at + _HEAD.size + size + 1
            if mark == _MARK and end > len(piece) and not is_last:
                break
            is_intact = mark == _MARK and end <= len(piece) and sums[at] ^ sums[end] == 0xFF
            is_samples = size == sizes.get(kind)
            # One false record in 256 passes the check, so only samples end a search.
            if is_intact and (is_samples or not is_lost):
                if is_samples:
                    records.append((kind, stamp, piece[at + _HEAD.size : end - 1]))
                damaged += kind in sizes and size > 1 and not is_samples
                at, is_lost = end, False
                continue
            if mark:  # zeros may pad the log
                damaged, is_lost = damaged + (not is_lost), True
            following = piece.find(_MARK, at + 1)
            at = following if following > 0 else len(piece)
        rest = piece[at:]
        yield records
    if rest.strip(b"\0"):
        source.notes.append(CUT_OFF)
    source.note_damage(damaged, "part")


def _samples(records: list[tuple[int, int, bytes]], rate_hz: int) -> np.ndarray:
    samples = np.empty((len(records), rate_hz, 3), np.int16)
    kinds = np.array([kind for kind, _, _ in records])
    for kind in np.unique(kinds):
        own = [content for other, _, content in records if other == kind]
        raw = np.frombuffer(b"".join(own), np.uint8).reshape(len(own), -1)
        if kind == _SIXTEEN_BITS:
            samples[kinds == kind] = raw.view("<i2").reshape(-1, rate_hz, 3)
            continue
        # Three bytes hold two numbers, and y comes before x.
        trios = np.pad(raw, ((0, 0), (0, -raw.shape[1] % 3))).astype(np.uint16)
        first, second, third = trios[:, 0::3], trios[:, 1::3], trios[:, 2::3]
        pairs = np.stack([first << 8 | second, second << 12 | third << 4], axis=2)
        numbers = (pairs.view(np.int16) >> 4).reshape(len(own), -1)[:, : 3 * rate_hz]
        samples[kinds == kind] = numbers.reshape(-1, rate_hz, 3)[..., [1, 0, 2]]
    return samples.reshape(-1, 3)
