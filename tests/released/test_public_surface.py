"""What was released keeps working, and nothing is public without being documented.

public_surface.json only ever grows. Add what a release adds.
"""

import json
import re
from pathlib import Path

import pytest

from manual import PAGES, text_of
from public_surface import command_surface, python_surface

RELEASED = json.loads((Path(__file__).parent / "public_surface.json").read_text())


def breaks(old, new):
    """Whether a call that fitted the old arguments may not fit the new ones."""
    in_order = [argument.rstrip("=") for argument in old if not argument.startswith("*")]
    if [argument.rstrip("=") for argument in new[: len(in_order)]] != in_order:
        return True
    names, optional = ({a.strip("*=") for a in new if a.endswith(end)} for end in ("", "="))
    needed = {argument.strip("*") for argument in old if not argument.endswith("=")}
    return bool({a.strip("*=") for a in old} - names or names - optional - needed)


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a", "b=", "*c="], False),
        (["a=", "b=", "c=", "*d="], False),
        (["a", "b", "*c="], True),
        (["b=", "a", "*c="], True),
        (["a", "*b=", "*c="], True),
        (["a", "b="], True),
        (["a", "b=", "*c=", "*d"], True),
    ],
)
def test_what_counts_as_a_break(new, broken):
    assert breaks(["a", "b=", "*c="], new) == broken


def test_all_that_was_released_still_fits():
    now = python_surface() | command_surface()
    assert [
        name for name, old in RELEASED.items() if name not in now or breaks(old, now[name])
    ] == []


def test_all_that_is_public_is_on_record():
    assert python_surface() | command_surface() == RELEASED


def test_every_public_name_and_argument_is_documented():
    text = text_of("docs/reference/python.md") + text_of("docs/reference/writing-plugins.md")
    quoted = re.findall(r"`([^`\n]+)`", text)
    known = set(re.findall(r"\w+", " ".join(quoted)))
    for path, arguments in python_surface().items():
        assert {path.rpartition(".")[2], *(a.strip("*=") for a in arguments)} <= known, path


def test_every_command_and_flag_is_documented():
    flags = set(re.findall(r"--[a-z-]+", " ".join(map(text_of, PAGES))))
    for command, arguments in command_surface().items():
        assert f"`{command}" in text_of("docs/reference/commands.md")
        assert {a.strip("*=") for a in arguments if a.startswith("*--")} <= flags, command
