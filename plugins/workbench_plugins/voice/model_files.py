"""Finding Whisper's files: in a folder, among earlier downloads, or at Hugging Face."""

from __future__ import annotations

import re
import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from workbench.plugin import Job, WorkbenchError, import_lock

HOW_TO_INSTALL = (
    "Understanding speech needs the extra 'voice'. In the workbench's folder, run "
    'pip install ".[voice]", or set WORKBENCH_EXTRAS=voice and start scripts/run.py.'
)
_FILES = [
    *("config.json", "generation_config.json", "preprocessor_config.json"),
    *("tokenizer.json", "tokenizer_config.json", "model.safetensors"),
]


def has_extra() -> bool:
    return all(find_spec(module) for module in ("torch", "transformers"))


def folder_of(model: str, job: Job) -> Path:
    """The network is used only for a model that has not been downloaded."""
    if (folder := Path(model).expanduser()).is_dir():
        return folder
    if not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", model):
        raise WorkbenchError(
            f"There is no folder '{model}'. Set model to a folder that holds Whisper, or to a "
            "name at Hugging Face, such as openai/whisper-base."
        )
    with import_lock:
        from huggingface_hub import snapshot_download

    def fetch(offline: bool) -> Path:
        found = snapshot_download(
            model, allow_patterns=_FILES, token=False, local_files_only=offline
        )
        return Path(found)

    with suppress(OSError):
        folder = fetch(offline=True)
        if all((folder / name).exists() for name in _FILES):
            return folder
    outcome: list[Path | Exception] = []

    def download() -> None:
        try:
            outcome.append(fetch(offline=False))
        except Exception as error:  # the hub's client has many kinds
            outcome.append(error)

    thread = threading.Thread(target=download, daemon=True)  # so that it can be cancelled
    thread.start()
    while thread.is_alive():
        job.progress(0.0, f"Downloading {model} from Hugging Face, this once")
        thread.join(0.5)
    if isinstance(outcome[0], Exception):
        raise WorkbenchError(
            f"The model {model} could not be downloaded from Hugging Face. Check its name, the "
            "connection and the free disk space, or set model to a folder that holds its files."
        ) from outcome[0]
    job.note(f"Downloaded {model} from Hugging Face. From now on it works offline.")
    return outcome[0]
