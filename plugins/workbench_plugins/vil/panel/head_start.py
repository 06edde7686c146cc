"""Work that is done before a stroke needs it."""

from __future__ import annotations

import gc
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from workbench.plugin import Job, PanelHost, WorkbenchError
from workbench_plugins.shared.markov import sticky_posteriors
from workbench_plugins.vil.prediction import learnable
from workbench_plugins.vil.study import Study

_MANY_WINDOWS = 20_000


class HeadStart:
    def __init__(self, host: PanelHost) -> None:
        self._compiler, self._learner = host.background(), host.background()
        self._expected: np.ndarray | None = None
        self._has_frozen = False
        host.on("close", self._thaw)

    def load_libraries(self, windows: int) -> None:
        one_window = np.ones((1, 1)), np.zeros(1, bool)
        self._compiler.start(
            lambda job: sticky_posteriors(*one_window), lambda _: self._freeze(windows)
        )

    def expect(self, study: Study, recordings: Collection[str], named: np.ndarray) -> None:
        """Learns from a stroke while its name is being typed. The groundwork keeps the result."""

        def work(job: Job) -> None:
            if (mask := study.learned_from(recordings)) is not None:
                with suppress(WorkbenchError):  # the stroke will say why
                    study.groundwork.lay(mask, job.silent())
                    used, lesson = learnable(named, [""] * (named.max() + 1))
                    study.groundwork.chances(mask, lesson, len(used), job.silent())

        if self._expected is None or not np.array_equal(self._expected, named):
            self._expected = named
            self._learner.start(work, lambda _: None)

    def cancel(self) -> None:
        self._expected = None
        self._learner.cancel()

    def _freeze(self, windows: int) -> None:
        """A large stroke's labels set off the collector, which would sweep all those libraries."""
        if windows >= _MANY_WINDOWS and not self._has_frozen:
            self._has_frozen = True
            gc.freeze()

    def _thaw(self) -> None:
        if self._has_frozen:
            gc.unfreeze()  # or the study would never be freed
