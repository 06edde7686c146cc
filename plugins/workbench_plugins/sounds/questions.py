"""The two questions. They travel as the reasons of suggestions."""

from __future__ import annotations

from workbench.plugin import Suggestion

WHAT_WAS_THAT = "What was that?"


def was_that(label: str, cause: str = "") -> str:
    return f"Was that {label}? {cause}".rstrip()


def cause_of(question: Suggestion) -> str:
    """Why it is asked, if that is not the score alone."""
    return (
        question.reason.removeprefix(was_that(question.label)).removeprefix(WHAT_WAS_THAT).strip()
    )


def is_question(suggestion: Suggestion) -> bool:
    return suggestion.reason.startswith((WHAT_WAS_THAT, was_that(suggestion.label)))
