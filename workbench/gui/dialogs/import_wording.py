"""The readers' messages, which are written for the command line, as the window says them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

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
    "channels": "the table of channels",
}
_OPTION = re.compile(f'--({"|".join(_FIELDS)})( HZ| NAME| UNIT| "a b c")?')
_NAME_ON_IMPORT = 'Name the channels with --channels "a b c".'
_NAME_LATER = "To name them, right-click the stream under Streams."
_WHERE = " File > Import files has these fields."


def in_window_terms(message: str) -> str:
    """The readers name command-line options, and here those are fields."""
    return _OPTION.sub(lambda found: _FIELDS[found[1]], message)


def lacks_rate(problem: str) -> bool:
    return "--rate" in problem


def once_each(messages: Iterable[str], most_files: int) -> Iterator[str]:
    """Of messages such as 'file: text', each text once, after the files that it holds for."""
    files: defaultdict[str, list[str]] = defaultdict(list)
    for message in messages:
        file, colon, text = message.partition(": ")
        files[text if colon else message] += [file] if colon else []
    return (
        f"{listed(names, most_files)}: {text}" if names else text for text, names in files.items()
    )


def after_import(note: str) -> str:
    """For when the preview and its fields are gone."""
    note = note.replace(_NAME_ON_IMPORT, _NAME_LATER)
    return in_window_terms(note) + _WHERE * bool(_OPTION.search(note))
