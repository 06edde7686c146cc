"""The classifier's parameters."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from workbench.plugin import parameter
from workbench_plugins.shared.windows import WindowSettings

ONLINE = ("online_forest", "online_mlp", "online_bayes", "online_mixture", "online_svm")
AUTO, LEARNER, BLEND, LSTM = "auto", "learner", "blend", "lstm"
METHODS = (BLEND, "tree", "bayes", "forest", "mlp", "knn", "svm", "lda", "mixture", *ONLINE, LSTM)
_FREE = ("tier", "smoothing")  # these can change without training again
_OF_THE_LEARNER = ("tier", "method", "channels", "unlabelled")


@dataclass(frozen=True)
class ClassifierSettings(WindowSettings):
    tier: str = parameter("activity", "Tier", "The tier to learn from and to fill.")
    method: str = parameter(
        AUTO,
        "Classifier",
        "learner takes its time scale from the labels, and the others classify windows. auto is "
        "learner, or blend once a setting for windows is changed. The online ones can be "
        "personalised.",
        choices=(AUTO, LEARNER, *METHODS),
    )
    selection: str = parameter(
        "none",
        "Feature selection",
        "mrmr ranks by mutual information and then searches forward. relieff ranks by neighbours.",
        choices=("none", "mrmr", "relieff"),
    )
    features: int = parameter(
        20, "Features to select", "The most that a selection keeps.", minimum=1, maximum=200
    )
    relative: bool = parameter(
        True,
        "Relative features",
        "Also compare each activity window with its neighbours and with the recording's usual "
        "movement, which evens out how people walk and wear the sensor.",
    )
    smoothing: bool = parameter(
        True, "Smoothing", "Choose the likeliest sequence, with transitions learned from labels."
    )
    unlabelled: str = parameter(
        AUTO,
        "Unlabelled time",
        "For learner. nothing: the labels are events, and the time between them gets none. "
        "skip: it is merely not labelled yet. auto tells from the labels.",
        choices=(AUTO, "nothing", "skip"),
    )

    @property
    def chosen_method(self) -> str:
        if self.method != AUTO:
            return self.method
        usual = asdict(ClassifierSettings())
        changed = (k for k, v in asdict(self).items() if v != usual[k])
        return LEARNER if set(changed) <= set(_OF_THE_LEARNER) else BLEND

    def trained_parameters(self) -> dict[str, Any]:
        """Those that cannot change without training again."""
        given = asdict(self) | {"method": self.chosen_method}
        if self.chosen_method == LEARNER:
            return {k: given[k] for k in _OF_THE_LEARNER if k not in _FREE}
        return {k: v for k, v in given.items() if k not in (*_FREE, "unlabelled")}
