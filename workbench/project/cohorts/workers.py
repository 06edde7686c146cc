"""Where the user wants the work done."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.util import find_spec

from workbench.model.errors import WorkbenchError
from workbench.project.cohorts.processes import Processes
from workbench.project.cohorts.tasks import Crew


@dataclass(frozen=True)
class Workers:
    """By default there are none, and the calling thread does the work."""

    jobs: int | None = None
    scheduler: str | None = None
    timeout_s: float | None = None  # without progress, before a recording is given up

    def __post_init__(self) -> None:
        if self.jobs is not None and not (isinstance(self.jobs, int) and self.jobs >= 1):
            raise WorkbenchError(f"The number of jobs is {self.jobs}. Give a whole number from 1.")
        if self.timeout_s is not None and not self.timeout_s > 0:
            raise WorkbenchError(f"The timeout is {self.timeout_s:g}. Give seconds above 0.")

    def crew(self, tasks: int, plugin: str | None = None) -> Crew | None:
        """For this many tasks. A cluster is checked for the plugin."""
        if self == Workers() or not tasks:
            return None
        if self.scheduler is None:
            return Processes(min(self.jobs or 1, tasks), self.timeout_s)
        if find_spec("distributed") is None:
            raise WorkbenchError(
                "A scheduler needs Dask, which is an optional extra. "
                'Install it with: pip install "dask[distributed]"'
            )
        from workbench.project.cohorts.cluster import Cluster

        return Cluster(self.scheduler, self.jobs, self.timeout_s, plugin)
