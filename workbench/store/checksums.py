"""What a stream's files held when they were stored, so that a later change can be noticed."""

from __future__ import annotations

import json
import zlib
from pathlib import Path

from workbench.model.job import Job
from workbench.store.durable import written_whole

CHECKSUMS = "checksums.json"
SAMPLE_FILES = ("times.npy", "values.npy", "sound.pcm")
_BLOCK_BYTES = 1 << 22


def take_checksums(folder: Path, job: Job) -> None:
    sums = json.dumps(_measured(folder, job))
    with written_whole(folder / CHECKSUMS) as file:
        file.write(sums.encode())


def changed_files(folder: Path, job: Job) -> list[str] | None:
    """None if no checksums were taken, as before format 2."""
    if not (folder / CHECKSUMS).is_file():
        return None
    try:
        then = dict(json.loads((folder / CHECKSUMS).read_bytes()))
    except (ValueError, TypeError):
        return [CHECKSUMS]
    now = _measured(folder, job)
    return [name for name in SAMPLE_FILES if then.get(name) != now.get(name)]


def _measured(folder: Path, job: Job) -> dict[str, int]:
    """Each starts from the stream's id, so that another stream's folder does not pass for it."""
    sums = {}
    for path in filter(Path.is_file, (folder / name for name in SAMPLE_FILES)):
        crc, size = zlib.crc32(folder.name.encode()), path.stat().st_size
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                crc = zlib.crc32(block, crc)
                job.progress(min(1.0, file.tell() / size))
        sums[path.name] = crc
    return sums
