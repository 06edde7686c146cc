"""Bytes to text: encodings, line ends, and the refusal of files that are not text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from workbench.model.errors import WorkbenchError

HEAD_BYTES = 1 << 20
BLOCK_BYTES = 1 << 23
LINE_END = re.compile(r"\r\n|\r|\n")

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = (
    (b"PK\x03\x04", "a spreadsheet or zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"\x1f\x8b", "a compressed file"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF", "a PDF document"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"MATLAB 5", "a MATLAB file"),
)
_MARKUP = (
    (re.compile(r"\s*<(\?xml|!doctype|html|\w+\s+[\w:]+=)", re.I), "an XML or HTML document"),
    (re.compile(r"\s*<(\w+)>.*</\1>\s*\Z", re.S), "an XML document"),
    (re.compile(r'\s*(\[\s*)?\{\s*"'), "a JSON document"),
    (re.compile(r'File type = "ooTextFile'), "a Praat TextGrid"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0À-ÿ°²³µ±·©®§£€–—‘’“”„«»…]|[À-ÿ]{3}")


@dataclass(frozen=True)
class TextFile:
    path: Path
    size: int
    encoding: str
    head: str  # whole lines from the start of the file
    warnings: tuple[str, ...] = ()

    def blocks(self, skip_lines: int) -> Iterator[bytes]:
        """The rest of the file as UTF-8, in runs of whole lines so that memory stays small."""
        if self.encoding == "utf-8" and not re.search(r"\r(?!\n)", self.head):
            with reading(self.path), self.path.open("rb") as raw:
                if raw.read(3) != codecs.BOM_UTF8:
                    raw.seek(0)
                for _ in range(skip_lines):
                    raw.readline()
                while block := raw.read(BLOCK_BYTES):
                    yield block + raw.readline()
            return
        encoding = "utf-8-sig" if self.encoding == "utf-8" else self.encoding
        with reading(self.path), self.path.open(encoding=encoding, errors="replace") as text:
            for _ in range(skip_lines):
                text.readline()
            while run := text.read(BLOCK_BYTES):
                yield (run + text.readline()).encode()


def problem(path: Path, cause: str, remedy: str, line: int | None = None) -> WorkbenchError:
    place = f"{path}, line {line}" if line else str(path)
    return WorkbenchError(f"{place}: {cause}. {remedy}.")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise problem(path, "there is no such file", "Check the name and the folder") from None
    except OSError as error:
        if path.is_dir():
            raise problem(path, "this is a folder", "Choose the files inside it") from None
        cause = f"the file cannot be read ({error.strerror})"
        raise problem(path, cause, "Check its permissions, and close other programs") from None


def open_text(path: Path, limit: int | None = HEAD_BYTES) -> TextFile:
    """Decode the first `limit` bytes of a file, or all of it."""
    if "\0" in str(path):
        raise problem(path, "there is no such file", "Check the name and the folder")
    with reading(path), path.open("rb") as file:
        raw = file.read(limit)
        complete = not file.read(1)
        size = path.stat().st_size
    for signature, what in _SIGNATURES:
        if raw.startswith(signature):
            raise _not_a_table(path, what)
    encoding = _unicode_encoding(raw, complete)
    warnings: tuple[str, ...] = ()
    if encoding is None:
        start = raw[:4096].decode("latin-1")
        if len(_CONTROL.findall(start)) + start.count("\0") / 10 > 0.02 * len(start):
            raise _not_a_table(path, "a binary file")
        encoding = _code_page(raw)
        warnings = (
            f"The file is not Unicode and was read as {encoding}. "
            "If letters look wrong, save it as UTF-8.",
        )
    head = raw.decode(encoding, errors="replace").lstrip("\ufeff")
    if encoding == "utf-8" and (damage := head.find("\ufffd", 0, None if complete else -1)) >= 0:
        line = len(LINE_END.findall(head, 0, damage)) + 1
        warnings = (f"Some characters are damaged, the first at line {line}.",)
    first_line = LINE_END.split(head[:4096], maxsplit=1)[0]
    if _CONTROL.search(first_line) or first_line.startswith("\0"):
        raise _not_a_table(path, "a binary file")
    for pattern, what in _MARKUP:
        if pattern.match(head):
            raise _not_a_table(path, what)
    if not complete:
        head = head[: max(head.rfind("\n"), head.rfind("\r", 0, -1)) + 1]
        if not head:
            raise _not_a_table(path, "one very long line")
    if not head.strip():
        raise problem(path, "the file is empty", "Export or copy it again")
    return TextFile(path, size, encoding, head, warnings)


def _not_a_table(path: Path, what: str) -> WorkbenchError:
    return problem(path, f"this is {what}, not a text table", "Save or export it as CSV")


def _unicode_encoding(raw: bytes, complete: bool) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Unmarked UTF-16: digits and delimiters leave every other byte zero.
    start = raw[:2048]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.3 * len(start) and min(even, odd) < 0.05 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(raw, final=complete)
    except UnicodeDecodeError:
        # Valid sequences rarely arise by chance, so a majority of them means damaged UTF-8.
        text = raw.decode(errors="replace")
        damaged = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) - damaged < 2 * damaged:
            return None
    return "utf-8"


def _code_page(raw: bytes) -> str:
    telling = b"\n".join([line for line in raw.splitlines() if not line.isascii()][:200])
    # A few accents or degree signs are too little for statistics, and nearly always Western.
    if not _NOT_WESTERN.search(telling.decode("cp1252", errors="replace")):
        return "cp1252"
    # Short Cyrillic text passes for Korean, but its lower-case letters have a range to themselves.
    runs = re.findall(rb"[\x80-\xff]+", telling)
    letters = b"".join(runs)
    is_cyrillic = re.fullmatch(rb"[\xa8\xb0\xb8\xb9\xc0-\xff]+", letters) and (
        sum(byte >= 0xE0 for byte in letters) > 0.7 * len(letters) > 2 * len(runs)
    )
    if is_cyrillic:
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
