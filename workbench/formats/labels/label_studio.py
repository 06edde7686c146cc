"""Label Studio's exports of time series: JSON, JSON-MIN, and CSV with JSON in its cells."""

from __future__ import annotations

import json
import mmap
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote

from workbench.formats.errors import problem
from workbench.formats.labels.cells import label_row, split_lines
from workbench.formats.labels.documents import LARGEST_BYTES, read_document
from workbench.formats.labels.plain_times import UNIX_TIMES_S
from workbench.formats.times.dates import read_dates
from workbench.formats.times.seconds import UNITS_S, seconds_of
from workbench.formats.times.timestamps import has_zone, stamp_parts
from workbench.model.commented_rows import Remark, with_remarks
from workbench.model.files import LabelFile, ReadOptions
from workbench.model.wording import counted

_KEY = "timeserieslabels"
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_DATA_FILE = re.compile(r"([^/\\=]+?)\.(?:csv|tsv|txt|json)(?:\?.*)?$", re.I)


class _Region(NamedTuple):
    tier: str
    value: dict[str, Any]
    recording: str
    annotator: str
    notes: tuple[str, ...] = ()


def is_label_studio(path: Path, head: str) -> bool:
    if f'"{_KEY}"' in head:
        return True
    if not (_JSON.match(head) or "annotation_id" in head.partition("\n")[0]):
        return False
    # A task may hold its whole series before the first label.
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find(_KEY.encode(), 0, LARGEST_BYTES) >= 0


def read_label_studio(path: Path, options: ReadOptions) -> LabelFile:
    text, warnings = read_document(path)
    try:
        tasks = json.loads(text) if _JSON.match(text) else _tasks_in_table(text)
        tasks = tasks if isinstance(tasks, list) else [tasks]
        regions = [region for task in tasks for region in _regions(task, warnings)]
        cells = [str(r.value[edge]).strip() for r in regions for edge in ("start", "end")]
        texts = [[_text(name) for name in _list(r.value[_KEY])] or [""] for r in regions]
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut short ({error.msg})"
        raise problem(path, cause, "Export it again", error.lineno) from None
    except RecursionError:
        raise problem(path, "the JSON is nested too deeply", "Export it again") from None
    except (AttributeError, KeyError, TypeError, ValueError):
        cause = "this is not laid out as Label Studio exports time series"
        raise problem(path, cause, "Export it again as JSON, JSON-MIN or CSV") from None
    if not regions:
        cause = "no task has a submitted annotation with time series labels"
        raise problem(path, cause, "Submit them in Label Studio, and export again")
    times, dated = _times(path, cells, options, warnings)
    rows = []
    for index, region in enumerate(regions):
        start_s, end_s = times[2 * index : 2 * index + 2]
        end_s = start_s if region.value.get("instant") is True else end_s
        for label in texts[index]:
            row = label_row(path, None, region.tier, start_s, end_s, label)
            row = row._replace(recording=region.recording, annotator=region.annotator)
            rows.append(with_remarks(row, map(Remark, region.notes)))
    is_wall = any(stamp_parts(cell)[0] and not has_zone(cell) for cell in cells)
    notes = tuple(dict.fromkeys(warnings))
    return LabelFile(tuple(rows), notes, dated, clock="wall" if is_wall else "unix")


def _tasks_in_table(text: str) -> list[dict[str, Any]]:
    lines = split_lines(text)
    header, *rows = [line for line in lines if sum(map(bool, line.cells)) > 1] or lines
    return [
        {
            name: json.loads(cell) if _KEY in cell and cell.startswith(("[", "{")) else cell
            for name, cell in zip(header.cells, row.cells, strict=False)
        }
        for row in rows
    ]


def _regions(task: dict[str, Any], warnings: list[str]) -> Iterator[_Region]:
    recording = _recording(task)
    annotations = task.get("annotations", task.get("completions"))
    if annotations is None and "result" in task:  # one annotation, as sent to a storage
        annotations = [task]
    if not isinstance(annotations, list):
        for name, cell in task.items():
            for value in _list(cell):
                if isinstance(value, dict) and _KEY in value:
                    yield _Region(_text(name) or "label", value, recording, _who(task, "annotator"))
        return
    for annotation in annotations:
        if annotation.get("was_cancelled"):
            warnings.append("Left out annotations that were cancelled.")
            continue
        notes = _notes(annotation["result"])
        for result in annotation["result"]:
            if _KEY in result.get("value", {}):
                tier = _text(result.get("from_name") or "label")
                own, who = tuple(notes.get(result.get("id"), ())), _who(annotation, "completed_by")
                yield _Region(tier, result["value"], recording, who, own)
            elif not (result.get("type") == "textarea" and result.get("id") in notes):
                warnings.append(f"Left out results of the type {result.get('type')!r}.")


def _notes(results: list[dict[str, Any]]) -> dict[object, list[str]]:
    """By region: its own note, and what was typed into a text area that shares its id."""
    regions = (r.get("id") for r in results if _KEY in r.get("value", {}))
    notes: dict[object, list[str]] = {key: [] for key in regions if key}
    for result in (r for r in results if r.get("id") in notes):
        for part in (result.get("meta"), result.get("value")):
            if isinstance(part, dict) and part.get("text"):
                notes[result["id"]] += map(_text, _list(part["text"]))
    return notes


def _recording(task: dict[str, Any]) -> str:
    """The name of the task's data file, without the prefix that an upload is given."""
    data = task["data"] if isinstance(task.get("data"), dict) else task
    for value in (*data.values(), task.get("file_upload")):
        link = unquote(value.split("?X-")[0]) if isinstance(value, str) else ""
        if match := _DATA_FILE.search(PurePosixPath(link[-2000:]).name[-300:]):
            return _text(re.sub(r"^[0-9a-f]{8}-", "", match[1]))
    return f"task {_text(task['id'])}" if task.get("id") else ""


def _who(record: dict[str, Any], key: str) -> str:
    person = record.get(key) or ""
    if isinstance(person, dict):
        person = person.get("email") or person.get("id", "")
    return _text(person)


def _list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _text(value: object) -> str:
    """JSON can spell half a character, which could not be stored."""
    return str(value).encode(errors="replace").decode()


def _times(
    path: Path, cells: list[str], options: ReadOptions, warnings: list[str]
) -> tuple[list[float], bool]:
    """Label Studio repeats the values of the time column, in whatever unit that had."""
    if any(stamp_parts(cell)[0] for cell in cells):
        dates = read_dates(path, dict.fromkeys(cells), options.date_order)
        if undated := [cell for cell in cells if not stamp_parts(cell)[0]]:
            cause = f"the time {undated[0][:40]!r} has no date, but others do"
            raise problem(path, cause, "Export these tasks apart")
        return [dates[cell] for cell in cells], True
    values = []
    for cell in cells:
        if (value := seconds_of(cell)) is None:
            remedy = "Correct the region and export again"
            raise problem(path, f"{cell[:40]!r} is not a time", remedy)
        values.append(value)
    if any(":" in cell for cell in cells):
        return values, False
    if options.time_unit == "samples" or (options.rate_hz and not options.time_unit):
        if not options.rate_hz:
            raise problem(path, "the times count samples", "Pass their rate with --rate")
        warnings.append(f"The times were read as sample numbers at {options.rate_hz:g} Hz.")
        return [value / options.rate_hz for value in values], False
    low, high = UNIX_TIMES_S
    for unit in [options.time_unit] if options.time_unit else UNITS_S:
        if all(low < value * UNITS_S[unit] < high for value in values):
            return [value * UNITS_S[unit] for value in values], True
    if not options.time_unit:
        warnings.append(
            f"The file names no unit, so {counted(len(values), 'time')} were read as seconds. "
            "Pass --time-unit if they are not."
        )
    return [value * UNITS_S[options.time_unit or "s"] for value in values], False
