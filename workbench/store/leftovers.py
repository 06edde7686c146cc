"""What interrupted work leaves in a project's folder. It does no harm, but takes up space."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from workbench.model.errors import WorkbenchError
from workbench.store.backups import BACKUPS
from workbench.store.durable import ABANDONED_S, EXPORT_PATTERN, PARTIAL_PATTERN, delete
from workbench.store.trust import is_inside

SPARED = "spared"  # the setting with the ids that a state in the backups may need
_BY_ID = ("signals", "models", "videos", "cache")
_OWNED = re.compile(r"([0-9a-f]{16})(\.sound|\.npz)?")


def stored_ids(root: Path) -> set[str]:
    return {key for key, _ in _by_id(root)}


def find_leftovers(root: Path, needed: Collection[str]) -> list[Path]:
    """Only names that the program gives: the folder may hold the user's own files too."""
    unowned = {path for key, path in _by_id(root) if key not in needed}
    folders = [root, root / BACKUPS, root / "models", *root.glob("plugins/*")]
    folders += [path for _, path in _by_id(root) if path not in unowned]
    drafts = [draft for folder in folders for draft in folder.glob(PARTIAL_PATTERN)]
    finished = (path.parent for path in root.glob("signals/*/values.npy"))
    journals = [path for folder in finished for path in folder.glob("growing.*")]
    found = (
        *unowned,
        *drafts,
        *(p for p in journals if p.parent not in unowned),
        *root.glob(EXPORT_PATTERN),
    )
    return sorted(path for path in found if is_inside(path, root) and not path.is_symlink())


def size_of(paths: Collection[Path]) -> int:
    return sum(status.st_size for _, status in _with_contents(paths))


def delete_leftovers(paths: Collection[Path]) -> None:
    """An import that is still running elsewhere looks just the same, but is recent."""
    for file, status in _with_contents(paths):
        if time.time() - status.st_mtime < ABANDONED_S:
            raise WorkbenchError(
                f"{file} was written within the hour, and its work may still be going on. "
                "Nothing was deleted. Try again later."
            )
    for path in paths:
        delete(path)


def _by_id(root: Path) -> Iterator[tuple[str, Path]]:
    for folder in _BY_ID:
        for path in root.glob(f"{folder}/*"):
            if name := _OWNED.fullmatch(path.name):
                yield name[1], path


def _with_contents(paths: Collection[Path]) -> Iterator[tuple[Path, os.stat_result]]:
    for path in paths:
        with suppress(FileNotFoundError):  # its work has finished meanwhile
            yield from ((file, file.lstat()) for file in (path, *path.glob("*")))
