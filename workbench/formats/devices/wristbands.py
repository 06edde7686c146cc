"""Axivity .cwa and GENEActiv .bin files, through actfast.

The library gets a few megabytes at a time, each behind the file's header. That gives progress,
needs little memory, and confines damage to where it is.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from workbench.formats.devices.source import CUT_OFF, Source, axes, device_name
from workbench.formats.devices.spool import Spool
from workbench.model.signal import Channel

PIECE_BYTES = 1 << 21
_SECTOR = 512
_PAGE = b"Recorded Data"
_WHOLE_PAGE = re.compile(
    rb"Recorded Data\r?\n(?:[ -~]*\r?\n){2}Page Time:[-\d :]+\r?\n(?:[ -~]*\r?\n){5}([\dA-Fa-f]*)"
)
_HEADER_LINES, _PAGE_DIGITS, _SAMPLE_DIGITS = 59, 3600, 12
_SETTINGS = b"Device Identity", b"Configuration Info", b"Calibration Data", b"Memory Status"
_FAST = {
    "acceleration": axes("acceleration", "g", "acceleration"),
    "gyroscope": axes("gyroscope", "deg/s", "angular_rate"),
    "light": (Channel("light", "lux"),),
}
_SLOW = {"temperature": Channel("temperature", "°C"), "light": Channel("light", "raw")}


def read_axivity(source: Source) -> Spool:
    with source.file.open("rb") as file:
        header = file.read(2 * _SECTOR)
        spool, metadata = _decode(source, header, _sectors(source, file), file.tell)
    spool.nominal_hz = float(metadata["configuration"]["sample_rate_hz"])
    spool.device = device_name("Axivity", metadata.get("device", {}).get("device_id"))
    return spool


def read_geneactiv(source: Source) -> Spool:
    with source.file.open("rb") as file:
        header = file.read(1 << 16).partition(_PAGE)[0]
        file.seek(len(header))
        spool, metadata = _decode(source, _plain_header(header), _pages(source, file), file.tell)
    settings, identity = metadata["Configuration Info"], metadata.get("Device Identity", {})
    spool.device = device_name("GENEActiv", identity.get("Device Unique Serial Code"))
    spool.nominal_hz = float(settings["Measurement Frequency"].split()[0].replace(",", "."))
    zone = re.search(r"([+-]?)(\d\d?)(?::(\d\d))?", settings.get("Time Zone", ""))
    if zone:
        spool.utc_offset_s = float(f"{zone[1]}1") * (int(zone[2]) * 3600 + int(zone[3] or 0) * 60)
    stated = metadata.get("Memory Status", {}).get("Number of Pages", "")
    if stated.isdigit() and (found := sum(map(len, spool.counts))) < int(stated):
        source.notes.append(f"The file holds {found:,} of the {int(stated):,} pages that it lists.")
    return spool


def _plain_header(header: bytes) -> bytes:
    """The library counts the lines, which a line break in someone's notes would put off."""
    sections = re.split(rb"(?:\r?\n){2,}", header.strip())
    lines = [
        line
        for section in sections
        if section.startswith(_SETTINGS)
        for line in (*section.splitlines(), b"")
    ]
    return b"\r\n".join(lines) + b"\r\n" * (_HEADER_LINES + 1 - len(lines))


def _sectors(source: Source, file: IO[bytes]) -> Iterator[tuple[bytes, np.ndarray]]:
    """Runs of intact sectors, and the number of samples in each sector."""
    damaged = 0
    while piece := file.read(PIECE_BYTES):
        if len(piece) % _SECTOR:
            source.notes.append(CUT_OFF)
        words = np.frombuffer(piece, "<u2", len(piece) // _SECTOR * 256).reshape(-1, 256)
        is_data = words[:, 0] == int.from_bytes(b"AX", "little")
        is_intact = is_data & (words.sum(axis=1, dtype=np.uint16) == 0)
        others = words[~is_intact]
        damaged += int((others.min(axis=1) != others.max(axis=1)).sum())  # unused ones are blank
        intact = words[is_intact & (words[:, 14] > 0)]
        yield intact.tobytes(), intact[:, 14].astype(int)
    source.note_damage(damaged, "block")


def _pages(source: Source, file: IO[bytes]) -> Iterator[tuple[bytes, np.ndarray]]:
    damaged, rest, is_last = 0, b"", False
    while not is_last:
        more = file.read(PIECE_BYTES)
        piece, is_last = rest + more, not more
        end = len(piece) if is_last or piece.rfind(_PAGE) < 1 else piece.rfind(_PAGE)
        piece, rest = piece[:end], piece[end:] if end < len(piece) else b""
        if not is_last and len(piece) < 2 * _PAGE_DIGITS and not rest:
            rest = piece  # one page, which may go on
            continue
        pages, counts = [], []
        for page in _WHOLE_PAGE.finditer(piece):
            digits = len(page[1])
            is_cut = is_last and page.end() == len(piece) and digits < _PAGE_DIGITS
            if is_cut:
                source.notes.append(CUT_OFF)
            if digits == _PAGE_DIGITS or (is_cut and digits >= _SAMPLE_DIGITS):
                pages.append(piece[page.start() : page.end() - digits % _SAMPLE_DIGITS] + b"\r\n")
                counts.append(digits // _SAMPLE_DIGITS)
        damaged += piece.count(_PAGE) - len(pages)
        yield b"".join(pages), np.array(counts, int)
    source.note_damage(damaged, "page")


def _decode(
    source: Source,
    header: bytes,
    pieces: Iterator[tuple[bytes, np.ndarray]],
    position: Callable[[], int],
) -> tuple[Spool, dict[str, dict[str, str]]]:
    """The samples, and the settings in the header."""
    import actfast

    spool, size, failed = Spool(), source.file.stat().st_size, 0
    metadata: dict[str, dict[str, str]] = {}
    path, was_pressed = source.scratch / "piece", False

    def take(piece: bytes, counts: np.ndarray) -> bool:
        nonlocal was_pressed
        path.unlink(missing_ok=True)  # overwriting makes some file systems wait for the disk
        path.write_bytes(header + piece)
        try:
            found: Any = actfast.read(path)
        except ValueError:
            return False
        fast, slow = (found["timeseries"][f"{name}_frequency"] for name in ("high", "low"))
        fast_names = [name for name in _FAST if len(fast.get(name, ()))]
        slow_names = [name for name in _SLOW if len(slow.get(name, ()))]
        channels = tuple(channel for name in fast_names for channel in _FAST[name])
        lengths = {len(fast[name]) for name in fast_names}, len(slow["datetime"])
        if lengths != ({counts.sum()}, len(counts)) or spool.channels not in ((), channels):
            return False
        metadata.update(found["metadata"])
        spool.channels, spool.ambient_channels = channels, tuple(_SLOW[n] for n in slow_names)
        spool.ambient.append(np.column_stack([slow[name] for name in slow_names]))
        if (pressed := fast.get("button_state")) is not None:
            rows = np.flatnonzero(pressed & ~np.append(was_pressed, pressed[:-1]))
            spool.presses += (spool.rows + rows).tolist()
            was_pressed = pressed[-1]
        values = np.column_stack([fast[name] for name in fast_names])
        spool.add(source, fast["datetime"][np.cumsum(counts) - counts], counts, values)
        return True

    for piece, counts in pieces:
        source.job.progress(position() / size)
        if not len(counts) or take(piece, counts):
            continue
        if header.startswith(b"MD"):
            singles = [piece[i : i + _SECTOR] for i in range(0, len(piece), _SECTOR)]
        else:
            singles = [_PAGE + page for page in piece.split(_PAGE)[1:]]
        failed += sum(not take(one, counts[i : i + 1]) for i, one in enumerate(singles))
        if not spool.rows:  # the header is at fault
            break
    if not spool.rows:
        raise source.no_samples()
    source.note_damage(failed, "block")
    return spool, metadata
