"""What the preamble and neighbouring files say about a table. All device knowledge is here."""

from __future__ import annotations

import json
import re
from dataclasses import replace

from workbench.formats.dialect import parse_number, split_line
from workbench.formats.headings import Heading
from workbench.formats.named_table import read_named_table
from workbench.formats.sensor_layout import Layout
from workbench.model.errors import WorkbenchError

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_NAMED_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|scan\w*|frame|acquisition|measurement|abtast)[ _]?"
    r"(?:rate|freq\w*)|^\W*(?:rate|frequen\w+|freq|fs|odr)(?![a-z]))"
    rf"(?:[\W_]|hz|in|is|of){{0,20}}?{_NUMBER}\s*(khz)?",
    re.I,
)
_ANY_RATE = re.compile(rf"(?<![\w.]){_NUMBER}\s*(?:hz|(khz))\b", re.I)
_OTHER_FREQUENCY = re.compile(r"filter|cut-?off|pass|bandwidth|notch|mains", re.I)
_BIDS_SUFFIX = "_motion.tsv"


def stated_rate(layout: Layout) -> float | None:
    """The sampling rate, if the file states exactly one."""
    for pattern in (_NAMED_RATE, _ANY_RATE):
        rates = {
            (parse_number(match[1], None) or 0) * (1000 if match[2] else 1)
            for line in layout.preamble
            for match in pattern.finditer(line[:1000])
            if pattern is _NAMED_RATE or not _OTHER_FREQUENCY.search(line[: match.start()])
        } - {0}
        if rates:
            return rates.pop() if len(rates) == 1 else None
    return _bids_rate(layout)


def stated_date_order(layout: Layout) -> str | None:
    match = re.search(r"\b(d{1,2}[-/.]m{1,2}|m{1,2}[-/.]d{1,2})[-/.]yy", _notes(layout), re.I)
    if not match:
        return None
    return "dmy" if match[1][0] in "dD" else "mdy"


def seconds_per_tick(name: str, step: float) -> float | None:
    """Xsens counts microseconds on DOT sensors, and tenths of a millisecond on the MT series."""
    if re.sub(r"[\W_]", "", name.lower()) == "sampletimefine":
        return 1e-6 if step > 2000 else 1e-4
    return None


def with_described_columns(layout: Layout) -> Layout:
    """Complete the headings from descriptions that are kept outside the header."""
    for describe in (_bids_channels, _listed_sensors, _numbered_insole_cells, _labelled_units):
        if headings := describe(layout):
            return replace(layout, headings=tuple(headings))
    return layout


def _notes(layout: Layout) -> str:
    return "\n".join([*layout.preamble, *(heading.text for heading in layout.headings)])


def _bids_rate(layout: Layout) -> float | None:
    path = layout.file.path
    if not path.name.endswith(_BIDS_SUFFIX):
        return None
    try:
        rate = float(json.loads(path.with_suffix(".json").read_bytes())["SamplingFrequency"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None  # the user is then asked for the rate
    return rate if 0 < rate < float("inf") else None


def _bids_channels(layout: Layout) -> list[Heading] | None:
    path = layout.file.path
    if not path.name.endswith(_BIDS_SUFFIX) or any(h.named for h in layout.headings):
        return None
    listing = path.with_name(path.name.removesuffix(_BIDS_SUFFIX) + "_channels.tsv")
    try:
        table = read_named_table(listing, "channel table", ("name", "units"), ("name",), ())
    except WorkbenchError:
        return None  # the user is then told that the columns have no names
    headings = [
        Heading(r.cells["name"], r.cells["units"].replace("n/a", "")) for r in table.records
    ]
    return headings if len(headings) == len(layout.headings) else None


def _listed_sensors(layout: Layout) -> list[Heading] | None:
    """GENEActiv has no header row, but a paragraph on each column after the time."""
    rows = [[*split_line(line, layout.delimiter), "", ""] for line in layout.preamble]
    names = [row[1] for row in rows if row[0].lower() == "sensor type"]
    units = [row[1] for row in rows if row[0].lower() == "units"]
    headings = list(layout.headings)
    if not names or len(names) != len(units) or len(names) >= len(headings) or headings[1].named:
        return None
    return [Heading("time"), *map(Heading, names, units), *headings[len(names) + 1 :]]


def _numbered_insole_cells(layout: Layout) -> list[Heading] | None:
    """pedar numbers the cells of the left insole, then those of the right."""
    unit = re.search(r"pressure values in\s+([^\s,;\"]+)", _notes(layout), re.I)
    names = [heading.name for heading in layout.headings[1:]]
    half = len(names) // 2
    if not unit or not all(map(str.isdigit, names)):
        return None
    sides = ["left "] * half + ["right "] * half if names[:half] == names[half:] else None
    cells = zip(sides or [""] * len(names), names, strict=True)
    return [layout.headings[0], *(Heading(side + name, unit[1]) for side, name in cells)]


def _labelled_units(layout: Layout) -> list[Heading] | None:
    """Delsys gives each column a line: 'Label: NAME Sampling frequency: ... Unit: V'."""
    units = dict(re.findall(r"Label: (.*?) Sampling frequency.*? Unit: (\S+)", _notes(layout)))
    if not units:
        return None
    return [h._replace(unit=h.unit or units.get(h.name, "")) for h in layout.headings]
