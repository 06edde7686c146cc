"""The README and the docs, as the tests read them. A page goes by its path from the checkout."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
_FILES = (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md")))
PAGES = {file.relative_to(ROOT).as_posix(): file for file in _FILES}


def text_of(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.S | re.M)
    return [code for language, code in found if language in languages]


def commands_of(page):
    """In their order: each in a block, and each in a sentence that can be typed as it stands."""
    found = re.findall(
        r"^ *(workbench .*)|`(workbench [a-z-]+ [a-z][^`A-Z]*)`", text_of(page), re.M
    )
    return [in_block or in_sentence for in_block, in_sentence in found]
