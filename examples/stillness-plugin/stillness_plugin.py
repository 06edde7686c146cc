from dataclasses import dataclass

import numpy as np

from workbench.plugin import Suggester, Suggestion, on_grid, parameter, runs_of


@dataclass(frozen=True)
class Stillness(Suggester):
    title = "Stillness"
    needs = ("angular_rate",)
    tiers = ("stillness",)

    limit: float = parameter(10.0, "Limit", "Slower turning is still.", unit="deg/s", minimum=0)

    def suggest(self, data, model, job):
        gyro = on_grid(data.find("angular_rate")[0])
        job.progress(0.5)
        still = np.linalg.norm(gyro.values, axis=1) < self.limit  # false in gaps
        for first, stop in runs_of(still):
            if stop - first > gyro.rate_hz:
                yield Suggestion("stillness", gyro.times[first], gyro.times[stop - 1], "still")
