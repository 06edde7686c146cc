"""The readers' messages, which are written for the command line, as the window says them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import zip_longest

from workbench.model.wording import listed

_FIELDS = {
    "rate": "the field Rate",
    "time-column": "the field Time",
    "time-unit": "the field Unit",
    "date-order": "the field Unit",
    "side": "the field Side",
    "sheet": "the field Sheet",
    "label-column": "the field Labels",
    "tier": "the field Tier",
    "pattern": "the field Pattern",
    "offset": "the field Offset",
    "recording": "the field Recording",
    "subject": "the field Subject",
    "channels": "the table of channels",
}
_OPTION = re.compile(f'--({"|".join(_FIELDS)})( HZ| NAME| UNIT| SECONDS| "a b c")?')
_OFFSET = re.compile(r"--offset (-?\d+(?:\.\d+)?)")
# A number that stands alone, and so is no part of a name, a date or a time of day.
_FIGURE = re.compile(r"(?<![^ (])(-?\d+(?:,\d{3})*(?:\.\d+)?)(?=[ %)]|[.,;]?$|[.,;] )")
_FILES_NAMED = 2
_NAME_ON_IMPORT = 'Name the channels with --channels "a b c".'
_NAME_LATER = "To name them, right-click the stream under Streams."
_WHERE = " File > Import files has these fields."


def in_window_terms(message: str) -> str:
    """The readers name command-line options, and here those are fields."""
    message = _OFFSET.sub(r"\1 s in --offset", message)
    message = _OPTION.sub(lambda found: _FIELDS[found[1]], message)
    return message.replace("Pass the field", "Use the field").replace(
        "pass the field", "use the field"
    )


def lacks_rate(problem: str) -> bool:
    return "--rate" in problem


def by_cause(problems: Iterable[str]) -> str:
    """Of messages such as 'file: text', each text once, and under it the files, one a line."""
    files: defaultdict[str, list[str]] = defaultdict(list)
    for file, text in map(_file_and_text, problems):
        files[text] += [f"    {file}"] * bool(file)
    return "\n\n".join("\n".join((text[:1].upper() + text[1:], *f)) for text, f in files.items())


def by_kind(notes: Iterable[str]) -> list[str]:
    """Notes that differ only in their file and their figures become one, with their ranges."""
    kinds: defaultdict[tuple[str, ...], list[tuple[str, list[str]]]] = defaultdict(list)
    for file, text in map(_file_and_text, notes):
        parts = _FIGURE.split(text)
        kinds[tuple(parts[::2])].append((file, parts[1::2]))
    summaries = []
    for words, found in kinds.items():
        ranges = map(_range, zip(*(figures for _, figures in found), strict=True))
        text = "".join(map("".join, zip_longest(words, ranges, fillvalue="")))
        files = [file for file, _ in found if file]
        summaries.append(f"{listed(files, _FILES_NAMED)}: {text}" if files else text)
    return summaries


def _file_and_text(message: str) -> tuple[str, str]:
    file, colon, text = message.partition(": ")
    return (file, text) if colon else ("", message)


def _range(figures: Iterable[str]) -> str:
    ordered = sorted(figures, key=lambda figure: float(figure.replace(",", "")))
    return " to ".join(dict.fromkeys((ordered[0], ordered[-1])))


def after_import(note: str) -> str:
    """For when the preview and its fields are gone."""
    note = note.replace(_NAME_ON_IMPORT, _NAME_LATER)
    return in_window_terms(note) + _WHERE * bool(_OPTION.search(note))
