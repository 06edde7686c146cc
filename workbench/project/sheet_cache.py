"""The sheets that an open project keeps in memory."""

from __future__ import annotations

from dataclasses import replace

from workbench.model.scheme import Scheme
from workbench.model.sheet import Sheet

Place = tuple[str, str]  # a recording and a layer
_SHEETS_KEPT = 8  # however large
_ROWS_KEPT = 500_000
_ROWS_A_SHEET = 2_000  # charged for each, which caps their number too


class SheetCache:
    """Bounded by rows, so that a study of many small recordings stays at hand."""

    def __init__(self) -> None:
        self._sheets: dict[Place, Sheet] = {}

    def get(self, place: Place) -> Sheet | None:
        return self._sheets.get(place)

    def keep(self, place: Place, sheet: Sheet) -> None:
        is_new = self._sheets.pop(place, None) is None
        self._sheets[place] = sheet  # last, as the one used most recently
        while is_new and len(self._sheets) > _SHEETS_KEPT and self._rows() > _ROWS_KEPT:
            del self._sheets[next(iter(self._sheets))]

    def drop(self, recording: str) -> None:
        self._sheets = {key: sheet for key, sheet in self._sheets.items() if key[0] != recording}

    def clear(self) -> None:
        self._sheets = {}

    def change_scheme(self, old: Scheme, new: Scheme) -> None:
        contents = {(t.name, c.name, c.content) for t in new.tiers for c in t.classes}
        if all((t.name, c.name, c.content) in contents for t in old.tiers for c in t.classes):
            # What is pending cannot have changed, so the sheets need not be read again.
            self._sheets = {key: replace(s, scheme=new) for key, s in self._sheets.items()}
        else:
            self.clear()

    def _rows(self) -> int:
        sheets = self._sheets.values()
        tracks = (t for s in sheets for part in (s.labels, s.offered) for t in part.values())
        return _ROWS_A_SHEET * len(sheets) + sum(map(len, tracks))
