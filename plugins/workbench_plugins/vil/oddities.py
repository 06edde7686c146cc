"""What makes a recording's windows unlike those that a model learned from."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.plugin import Model, RecordingData
from workbench.signals.window_statistics import RATE_HZ
from workbench_plugins.shared.familiarity import Oddity, strangeness
from workbench_plugins.shared.familiarity.comparing import LACKING
from workbench_plugins.shared.windows import WindowSettings, WindowTable
from workbench_plugins.shared.windows.sensors import sensors_of
from workbench_plugins.vil.feature_scale import is_worn_alike

RATES = "rates_hz"  # in a model's info. Those of the first release have none
_SLOWER = 0.75  # from here down, the features of the spectrum and of jerk change


def slowest_rates_hz(datas: Sequence[RecordingData], channels: str) -> dict[str, float]:
    """By sensor, and at most the rate at which windows are described."""
    rates_hz: dict[str, float] = {}
    for sensor in (sensor for data in datas for sensor in sensors_of(data, channels)):
        rates_hz[sensor.name] = min(rates_hz.get(sensor.name, RATE_HZ), sensor.signal.rate_hz)
    return rates_hz


def oddities_of(
    data: RecordingData, windows: WindowTable, model: Model, settings: WindowSettings
) -> list[Oddity]:
    features, trained_hz = model.info["features"], model.info.get(RATES, {})
    oddities = strangeness(data, model.arrays)
    if not is_worn_alike(features, model.arrays["mean"]):  # then it has learned not to mind
        oddities = [oddity for oddity in oddities if not oddity.is_mounting]
    lacking = _sensors_in(features) - _sensors_in(windows.names)
    oddities += [Oddity(sensor, LACKING) for sensor in sorted(lacking)]
    return oddities + [
        Oddity(sensor, "is sampled more slowly than in training")
        for sensor, rate_hz in slowest_rates_hz([data], settings.channels).items()
        if rate_hz < _SLOWER * trained_hz.get(sensor, 0)
    ]


def _sensors_in(features: Sequence[str]) -> set[str]:
    return {name.rpartition(": ")[0] for name in features if ": " in name}
