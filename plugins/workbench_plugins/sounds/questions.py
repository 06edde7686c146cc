"""The two questions. They travel as the reasons of suggestions."""

from __future__ import annotations

from workbench.plugin import Suggestion

WHAT_WAS_THAT = "What was that?"


def was_that(label: str) -> str:
    return f"Was that {label}?"


def is_question(suggestion: Suggestion) -> bool:
    return suggestion.reason in (WHAT_WAS_THAT, was_that(suggestion.label))
