"""Errors that a user can act on."""


class WorkbenchError(Exception):
    """A mistake or mishap, worded for the user: what, why, and what to do about it."""


class Outdated(WorkbenchError):
    """An edit does not fit the labels as they are now."""


class Cancelled(Exception):
    """The user stopped a running job."""


class Busy(WorkbenchError):
    """Someone else holds the project's database, and this could not wait for it."""

    def __init__(
        self, text: str = "The project is busy. Nothing was changed; try again in a moment."
    ) -> None:
        super().__init__(text)
