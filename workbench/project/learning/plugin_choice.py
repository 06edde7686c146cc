"""Which plugin works on the tier in use. The window, the commands and the API all ask here."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.recording import ModelRecord, Recording, Stream
from workbench.plugin.discovery import installed
from workbench.project.learning.plugin_setup import NEED_LABELS, Setup
from workbench.project.learning.tier_in_use import (
    examples_on,
    kin_of,
    recordings_labelled_on,
    tier_in_use,
)
from workbench.project.learning.training import NOTHING_LABELLED
from workbench.project.workspace import Workspace

_BEST_STARTS = ("edges", "hhmm", "sounds")  # for insoles, for IMUs on the feet, for a microphone
_LEARNER, _FOR_SOUND, _FOR_FEW = "classifier", "sounds", "similar"
_ONLY_IF_ASKED = ("voice",)  # a sound track is no sign that anybody narrated
_FEW = 2  # examples
_LONGEST_EVENT_S = 5.0
_ENOUGH_FOR_FEET = 20  # labels; a model of fewer knows less than the untrained start does


class Choice(NamedTuple):
    """A setup for a command or a script."""

    setup: Setup
    remark: str = ""  # what was chosen on the user's behalf
    trains_first: bool = False  # before it suggests


def choice_for(
    workspace: Workspace,
    name: str | None,
    settings: Mapping[str, Any],
    recordings: Sequence[Recording],
    model: int | None = None,
    learning: bool = False,
) -> Choice:
    """The named plugin, or else the one that suits the tier in use."""
    streams = [stream for recording in recordings for stream in workspace.streams(recording.id)]
    if name is not None:
        return _named(workspace, name, settings, streams, model, learning)
    tier = str(settings["tier"]) if "tier" in settings else tier_in_use(workspace, streams)
    suited = suited_plugin(workspace, streams, tier, learning)
    given = {key: value for key, value in settings.items() if key != "tier" or suited.tier}
    setup = Setup.of(workspace, suited.name, given, model, in_use=tier)
    if tier is None and (learning or lacks_examples(workspace, setup)):
        raise WorkbenchError(NOTHING_LABELLED)
    where = f"the tier '{setup.tier}'" if setup.tier else ", ".join(setup.tiers)
    first = model is None and trains_first(workspace, setup, streams)
    return Choice(setup, f"Chose '{setup.name}' for {where}.", first)


def _named(
    workspace: Workspace,
    name: str,
    settings: Mapping[str, Any],
    streams: Sequence[Stream],
    model: int | None,
    learning: bool,
) -> Choice:
    """A script that names its plugin must keep its meaning as other tiers get labels."""
    setup = Setup.of(workspace, name, settings, model)
    if not (setup.model or learning or name in NEED_LABELS):  # it runs untrained, on its own tier
        return Choice(Setup.of(workspace, name, settings, in_use=setup.default_tier))
    first = not setup.model and trains_first(workspace, setup, streams)
    remark = ""
    if setup.tier and "tier" not in settings and model is None:
        in_use = tier_in_use(workspace, streams, with_gait=False)
        if in_use and in_use not in setup.tiers:
            remark = f"'{name}' works on '{setup.tier}'. For '{in_use}', set tier={in_use}."
        elif setup.tier != setup.default_tier and not setup.model:
            remark = f"'{name}' works on the tier in use, '{setup.tier}'."
    return Choice(setup, remark, first)


def suited_plugin(
    workspace: Workspace,
    streams: Sequence[Stream],
    tier: str | None,
    learning: bool = False,
    preferred: str | None = None,
) -> Setup:
    """The best that can read the streams and fill the tier; without a tier, the best start."""
    on_gait = bool(tier and gait.is_foot_tier(tier))
    for setup in _candidates(workspace, streams, tier, preferred):
        on_feet = all(map(gait.is_foot_tier, setup.tiers))
        fills = tier is None or not set(setup.tiers).isdisjoint(kin_of(tier))
        is_gait_study = workspace.scheme.has_gait and (setup.model or _has_feet(streams))
        placed = not on_feet or on_gait or is_gait_study
        if (
            fills
            and placed
            and not setup.lacks(streams)
            and (setup.plugin.trains() or not learning)
        ):
            return setup
    verb = "learn" if learning else "suggest"
    raise WorkbenchError(
        f"No plugin can {verb} {f'{tier!r} ' if tier else ''}from these channels. "
        "Import a sensor's data, or correct the kinds of a stream's channels."
    )


def _candidates(
    workspace: Workspace, streams: Sequence[Stream], tier: str | None, preferred: str | None
) -> Iterator[Setup]:
    """The best first."""

    def setups(*names: str | None, moved: bool) -> Iterator[Setup]:
        """They are either moved to the tier, or left on their own."""
        for name in filter(None, dict.fromkeys(names)):
            with suppress(WorkbenchError):  # not installed, or broken
                setup = Setup.of(workspace, name, {}, in_use=tier if moved else None)
                if not moved and tier and setup.tier:
                    setup = Setup.of(workspace, name, {}, in_use=setup.default_tier)
                if setup.tiers:
                    yield setup

    free = bool(tier and not gait.is_foot_tier(tier))
    yield from setups(preferred, moved=False)
    models = sorted(workspace.tables.records(ModelRecord), key=lambda model: -model.created)
    # Whoever has trained a plugin on this tier goes on with it.
    trained = [
        model.plugin
        for model in models
        if model.plugin != _FOR_FEW and (tier is None or model.parameters.get("tier", tier) == tier)
    ]
    for setup in setups(*trained, moved=free):
        # With no tier in use here, labels that it learned from would lie on other sensors.
        if setup.model and (tier or not recordings_labelled_on(workspace, setup.tiers)):
            yield setup
    others = (_LEARNER, _FOR_FEW, "vil", *_ONLY_IF_ASKED)
    own = [name for name in (*_BEST_STARTS, *installed().suggesters) if name not in others]
    yield from (s for s in setups(*own, moved=False) if tier or s.name not in NEED_LABELS)
    if tier and free:
        labelled = recordings_labelled_on(workspace, [tier])[:1]
        theirs = workspace.streams(labelled[0]) if labelled else streams
        if all(stream.kind == "audio" for stream in theirs if stream.channels):
            yield from setups(_FOR_SOUND, moved=True)
        if _has_few_examples(workspace, tier):
            yield from setups(_FOR_FEW, moved=True)
    yield from setups(_LEARNER, moved=free)


def _has_few_examples(workspace: Workspace, tier: str) -> bool:
    examples = list(islice(examples_on(workspace, [tier]), _FEW + 1))
    if len(examples) != _FEW:
        return 0 < len(examples) < _FEW
    # Two states, such as sitting and then standing, are enough to learn one against the other.
    first, second = examples
    lasting = min(i.end_s - i.start_s for i in examples) > _LONGEST_EVENT_S
    return first.label == second.label or not (lasting or first.end_s == second.start_s)


def _has_feet(streams: Sequence[Stream]) -> bool:
    return any(channel.side != "none" for stream in streams for channel in stream.channels)


def lacks_examples(workspace: Workspace, setup: Setup) -> bool:
    """Whether it can do nothing until something is labelled."""
    is_helpless = setup.name in NEED_LABELS and not setup.model
    return is_helpless and not recordings_labelled_on(workspace, setup.tiers)


def trains_first(workspace: Workspace, setup: Setup, streams: Sequence[Stream]) -> bool:
    """Whether there are labels that it should learn from before it suggests."""
    # With so few examples each new one counts, and taking them in costs nothing.
    if not setup.plugin.trains() or (setup.model and setup.name != _FOR_FEW):
        return False
    starts_well = all(map(gait.is_foot_tier, setup.tiers)) and _has_feet(streams)
    needed = _ENOUGH_FOR_FEET if starts_well else 1
    return len(list(islice(examples_on(workspace, setup.tiers), needed))) == needed
