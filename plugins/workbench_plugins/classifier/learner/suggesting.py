"""A model's suggestions for one recording."""

from __future__ import annotations

import numpy as np

from workbench.plugin import Job, Model, RecordingData, Suggestion, runs_of
from workbench_plugins.classifier.learner.chains import Chains
from workbench_plugins.classifier.learner.labeling import Stretch, labelled
from workbench_plugins.shared.familiarity import doubted, strangeness
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.decoding import Reading, read
from workbench_plugins.shared.learner.frames import Reader
from workbench_plugins.shared.learner.scoring import FrameScorer, lacking_sensors

# Frames within one time scale repeat each other's evidence, and together count as this many.
_OBSERVATIONS = 2.0


def suggested(data: RecordingData, model: Model, tier: str, job: Job) -> list[Suggestion]:
    info, rate_hz = model.info, model.info["rate_hz"]
    layout, chains = (
        Layout.of(info["layout"]),
        Chains(info["classes"], info["sizes"], info["points"]),
    )
    oddities = strangeness(data, model.arrays, layout.sensors)
    reader = Reader(data, layout, rate_hz, oddities)
    oddities += lacking_sensors(reader, layout, data.name)
    graph = chains.graph(model.arrays["transitions"])
    weight = _OBSERVATIONS / min(32, info["scale_s"] * rate_hz)
    spans, suggestions = reader.spans(), []
    for index, (first_s, last_s) in enumerate(spans):
        count = int((last_s - first_s) * rate_hz + 0.5)
        if count < 2:
            continue
        times = first_s + (np.arange(count) + 0.5) / rate_hz
        scorer = FrameScorer(reader, layout, model.arrays, times)
        reading = read(scorer, count, graph, weight, job.part(index, len(spans)))
        edges = np.r_[times - 0.5 / rate_hz, last_s]
        for first, stop in runs_of(~scorer.missing):
            rows = slice(first, stop)
            part = Stretch(
                edges[first : stop + 1],
                Reading(*(column[rows] for column in reading if column is not None)),
                scorer.outlandish[rows],
                scorer.partial[rows],
                (first > 0 or index > 0, stop < count or index < len(spans) - 1),
            )
            suggestions += labelled(part, chains, info["tolerance_s"] * rate_hz, tier, job)
    if not suggestions:
        job.note(f"Nothing here is like the labels that the model learned from on {tier}.")
    return doubted(suggestions, oddities, job)
