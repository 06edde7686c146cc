"""Compiling the plugins' inner loops. Importing this loads Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, signature: str | None = None) -> Function:
    """Compiled at once if it has a signature, and otherwise when it is first called."""
    try:
        return cast(Function, njit(signature, cache=True, nogil=True)(function))
    except RuntimeError:  # neither the installation nor the user's cache can be written to
        return cast(Function, njit(signature, nogil=True)(function))
