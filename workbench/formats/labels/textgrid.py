"""Praat's TextGrid, in its long and short text forms."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels import export_losses
from workbench.formats.labels.cells import label_row
from workbench.formats.labels.comment_tiers import comment_tiers, folded_in
from workbench.formats.labels.documents import read_document
from workbench.model.errors import WorkbenchError
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelFile, LabelRow, ReadOptions
from workbench.model.wording import counted

# As in Praat, only texts, numbers and flags count. The long form merely adds words between them.
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]++|"")*+)"|<(?P<flag>exists|absent)>|\[[0-9 ]*\]|![^\n]*'
    r"|(?<![^\s=])(?P<number>[-+]?(?:[0-9]++[.,]?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)(?!\S)"
)
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff]")
_OTHER_FORMS = ("ooBinaryFile\x08TextGrid", '"Praat chronological TextGrid')


def is_textgrid(head: str) -> bool:
    text_form = re.match(r'\s*(File type\s*=\s*)?"ooTextFile.{0,60}"TextGrid"', head, re.S | re.I)
    return text_form is not None or head.startswith(_OTHER_FORMS)


def read_textgrid(path: Path, options: ReadOptions) -> LabelFile:
    text, warnings = read_document(path)
    if text.startswith(_OTHER_FORMS):
        cause = "this TextGrid is in Praat's binary or chronological form"
        raise problem(path, cause, "Choose 'Save as text file' in Praat")
    tokens = _Tokens(path, re.sub(r"\r\n?", "\n", text))
    for kind in ("text", "text", "number", "number"):  # file type, class, start and end
        tokens.next(kind)
    rows: list[tuple[str, LabelRow]] = []
    names: list[str] = []
    for number in range(1, 1 + (tokens.count() if tokens.next("flag") == "exists" else 0)):
        kind, name = tokens.next("text"), tokens.next("text") or f"tier {number}"
        if kind not in ("IntervalTier", "TextTier"):
            raise tokens.damaged(f"{kind[:40]!r} is not a kind of tier")
        tokens.time(), tokens.time()
        names.append(name)
        for _ in range(tokens.count()):
            start_s = tokens.time()
            end_s = start_s if kind == "TextTier" else tokens.time()
            # Praat fills the time between intervals with empty ones.
            if (label := tokens.next("text")).strip() or kind == "TextTier":
                tier = export_losses.home_tier(name, names) if kind == "TextTier" else name
                rows.append((name, label_row(path, None, tier, start_s, end_s, label)))
    tokens.finish()
    return LabelFile(tuple(folded_in(rows)), tuple(warnings))


class _Tokens:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text, self._position = path, text, 0
        self._matches = (match for match in _TOKEN.finditer(text) if match.lastgroup)

    def next(self, kind: str) -> str:
        match = next(self._matches, None)
        self._position = match.start() if match else len(self._text)
        if match is None or match.lastgroup != kind:
            raise self.damaged(f"a {kind} should come here" if match else "the file is cut short")
        return match[kind].replace('""', '"')

    def time(self) -> float:
        return float(self.next("number").replace(",", "."))

    def count(self) -> int:
        if not (text := self.next("number")).isdecimal() or len(text) > 9:
            raise self.damaged(f"{text[:40]} is not a count")
        return int(text)

    def finish(self) -> None:
        if match := next(self._matches, None):
            self._position = match.start()
            raise self.damaged("the file holds more than its counts say")

    def damaged(self, cause: str) -> WorkbenchError:
        line = self._text.count("\n", 0, self._position) + 1
        return problem(self._path, cause, "Save it again from Praat", line)


def write_textgrid(path: Path, recording: ExportedRecording) -> list[str]:
    warnings: list[str] = []
    cleaned = export_losses.without_characters(recording.rows, _CONTROL, "A TextGrid", warnings)
    rows = [row for row in cleaned if row.label.strip() or row.start_s == row.end_s]
    if blank := len(cleaned) - len(rows):
        what = counted(blank, "interval")
        warnings.append(f"A TextGrid cannot tell empty text from no label, and loses {what}.")
        blanks = (row for row in cleaned if not row.label.strip() and row.start_s < row.end_s)
        warnings += export_losses.lost_comments(blanks, "An empty interval")
    tiers = export_losses.by_tier(rows, warnings) or {"labels": []}  # Praat wants at least one
    first_s = min([0.0, *(row.start_s for row in rows)])
    last_s = max([first_s + 0.001, recording.span[1], *(row.end_s for row in rows)])
    tiers = tiers | comment_tiers(tiers, (first_s, last_s))
    if first_s < 0:
        warnings.append("Some times are negative. Praat reads them, but other programs may not.")
    extent = [f"xmin = {_time(first_s)}", f"xmax = {_time(last_s)}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, labels) in enumerate(tiers.items(), 1):
        if labels and labels[0].start_s == labels[0].end_s:
            kind, plural, keys = "TextTier", "points", ["number", "mark"]
            items = [[_time(row.start_s), _quoted(row.label)] for row in labels]
        else:
            kind, plural, keys = "IntervalTier", "intervals", ["xmin", "xmax", "text"]
            items = list(_filled(labels, first_s, last_s))
        body = [f'class = "{kind}"', f"name = {_quoted(name)}", *extent]
        body.append(f"{plural}: size = {len(items)}")
        for index, item in enumerate(items, 1):
            body.append(f"{plural} [{index}]:")
            body += [f"    {key} = {value}" for key, value in zip(keys, item, strict=True)]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    path.write_bytes("".join(f"{line} \n" if line else "\n" for line in lines).encode())
    warnings += export_losses.unlinked_videos(recording, "A TextGrid")
    return warnings + export_losses.lost_provenance(rows, "A TextGrid")


def _filled(rows: Sequence[LabelRow], first_s: float, last_s: float) -> Iterator[list[str]]:
    reached = _time(first_s)
    for row in rows:
        if (start := _time(row.start_s)) != reached:
            yield [reached, start, '""']
        reached = _time(row.end_s)
        yield [start, reached, _quoted(row.label)]
    if reached != _time(last_s):
        yield [reached, _time(last_s), '""']


def _time(time_s: float) -> str:
    return f"{time_s:z.6f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
