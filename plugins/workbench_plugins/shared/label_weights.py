"""How much a label counts in training."""

from __future__ import annotations

from workbench.plugin import Label

_UNSEEN = 0.3  # such labels mostly repeat what an earlier model thought
_OVERLAID = 0.6  # so do these, but a person has taken out the ones that stood out


def weight_of(label: Label) -> float:
    return 1.0 if label.seen else _OVERLAID if label.origin == "overlaid" else _UNSEEN
