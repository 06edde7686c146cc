"""Finding installed plugins, built-in and third-party alike."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points

from workbench.model.errors import Cancelled, WorkbenchError
from workbench.plugin.contract import Reader, Suggester, Writer
from workbench.system.error_log import logged

ENTRY_POINT_GROUP = "workbench.plugins"


@dataclass
class Registry:
    suggesters: dict[str, type[Suggester]] = field(default_factory=dict)
    readers: dict[str, type[Reader]] = field(default_factory=dict)
    writers: dict[str, type[Writer]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)  # why a plugin did not load
    packaged: set[type] = field(default_factory=set)  # those that another process finds too

    def add(self, name: str, plugin: object) -> None:
        if not isinstance(plugin, type) or not issubclass(plugin, Suggester | Reader | Writer):
            raise TypeError("its entry point is not a Suggester, Reader or Writer class")
        if issubclass(plugin, Suggester):
            _require(plugin, "title")
            _ = plugin().tiers
            self.suggesters[name] = plugin
        elif issubclass(plugin, Reader):
            self.readers[name] = plugin
        else:
            _require(plugin, "title", "suffix")
            self.writers[name] = plugin

    def suggester(self, name: str) -> type[Suggester]:
        if name in self.suggesters:
            return self.suggesters[name]
        installed = ", ".join(self.suggesters) or "none"
        raise WorkbenchError(
            self.failures.get(name) or f"There is no plugin '{name}'. Installed: {installed}."
        )


@cache
def installed() -> Registry:
    registry = Registry()
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            with blamed_on(entry.name):
                registry.add(entry.name, plugin := entry.load())
                registry.packaged.add(plugin)
        except WorkbenchError as error:
            registry.failures[entry.name] = str(error)
    return registry


def modules_to_load() -> list[str]:
    """What `installed` has yet to import, for a thread that does so ahead of it."""
    if installed.cache_info().currsize:
        return []
    return [entry.module for entry in entry_points(group=ENTRY_POINT_GROUP)]


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Turn whatever a plugin raises into one message."""
    try:
        yield
    except (WorkbenchError, Cancelled):
        raise
    except (Exception, SystemExit) as error:
        raise WorkbenchError(
            f"The plugin '{name}' failed ({type(error).__name__}: {error}). Nothing was changed. "
            f"Update the plugin, or tell its author. {logged(error)}"
        ) from error


def _require(plugin: type, *attributes: str) -> None:
    for attribute in attributes:
        if not hasattr(plugin, attribute):
            raise TypeError(f"it does not declare '{attribute}'")
