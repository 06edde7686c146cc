"""A day-by-day evaluation as words, tables, JSON and a chart."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.metrics.classification import wilcoxon_p
from workbench.project.learning.evaluation_personal import (
    ADAPTED,
    BY,
    OTHERS,
    OWN,
    POOLED,
    PersonalEvaluation,
)
from workbench.project.learning.personalising import LABELS, PREDICTIONS
from workbench.project.reports.charts import BLUE, ORANGE, Chart
from workbench.project.reports.evaluation import FEWEST_PAIRS, TextTable, figure_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MEANINGS = {
    OTHERS: "trained on other people",
    LABELS: "updated daily from the person's labels",
    PREDICTIONS: "updated daily from confident predictions",
    ADAPTED: "updated once, with all the person's other days",
    POOLED: "trained on other people and the person's other days",
    OWN: "trained on the person's other days alone",
}
_CURVES = {LABELS: (BLUE, "o"), PREDICTIONS: (ORANGE, "x")}
_LINES = {OTHERS: "-", ADAPTED: "--", POOLED: "-.", OWN: ":"}


def headline(result: PersonalEvaluation) -> list[str]:
    rows = _summary(result)
    lines = [
        f"Macro F1 {rows[OTHERS]['macro_f1']:.3f} before personalising, as the mean of "
        f"{len(result.people)} people."
    ]
    for source in filter(rows.__contains__, _CURVES):
        row = rows[source]
        verdict = "better" if row["gain"] > 0 else "worse"
        if row["people"] < FEWEST_PAIRS:
            verdict = "too few people to tell"
        elif row["wilcoxon_p"] >= 0.05:
            verdict = "no clear change"
        lines.append(f"Updated from {source}: {row['macro_f1']:.3f} ({verdict}).")
    return [" ".join(lines)]


def text_tables(result: PersonalEvaluation) -> dict[str, TextTable]:
    finals, curves = _finals(result), mean_curves(result)
    models = [
        [name, _MEANINGS[name], figure_of(row["macro_f1"]), str(row["people"])]
        + ([f"{row['gain']:+.3f}", f"{row['wilcoxon_p']:.2g}"] if name != OTHERS else ["", ""])
        for name, row in _summary(result).items()
    ]
    people = [
        [name, f"{person.days} {person.kind}", *(figure_of(f.get(name)) for f in finals.values())]
        for name, person in result.people.items()
    ]
    tables = {
        "Models": TextTable(["Model", "It is", "Macro F1", "People", "Gain", "p"], models, 2),
        "By person": TextTable(["Person", "Days", *map(str.capitalize, finals)], people, 2),
    }
    if curves:
        steps = enumerate(zip(*curves.values(), strict=True))
        rows = [[str(step), *map(figure_of, scores)] for step, scores in steps]
        tables["By day"] = TextTable(["Updates", *map(str.capitalize, curves)], rows)
    return tables


def as_json(result: PersonalEvaluation) -> dict[str, Any]:
    return {"by": BY, "models": _summary(result), "curves": mean_curves(result), **asdict(result)}


def evaluation_chart(result: PersonalEvaluation) -> Chart:
    """The mean curves among the baselines, beside each person's start and end."""

    def draw(figure: Figure) -> None:
        curves, people = figure.subplots(1, 2, width_ratios=(3, 2))
        draw_curves(curves, result)
        curves.set(title="Mean of all people", ylabel="Macro F1")
        _draw_people(people, result)
        figure.legend(*curves.get_legend_handles_labels(), loc="outside lower center", ncols=6)

    return draw


def mean_curves(result: PersonalEvaluation) -> dict[str, list[float]]:
    """Someone with fewer days stays at their last figure."""
    people = [person.curves for person in result.people.values() if person.curves]
    steps = max((len(curves[LABELS]) for curves in people), default=0)
    return {
        source: np.mean(
            [np.pad(each[source], (0, steps - len(each[source])), "edge") for each in people], 0
        ).tolist()
        for source in (_CURVES if people else ())
    }


def draw_curves(axes: Axes, result: PersonalEvaluation) -> None:
    ink, rows = axes.title.get_color(), _summary(result)
    for source, curve in mean_curves(result).items():
        colour, marker = _CURVES[source]
        axes.plot(curve, marker=marker, color=colour, label=f"from {source}", zorder=3)
    for name in filter(rows.__contains__, _LINES):
        axes.axhline(rows[name]["macro_f1"], ls=_LINES[name], c=ink, lw=1, alpha=0.7, label=name)
    axes.set_xlabel("Days learned from")
    axes.locator_params("x", integer=True)
    axes.margins(y=0.1)


def _draw_people(axes: Axes, result: PersonalEvaluation) -> None:
    names, finals = list(result.people), _finals(result)
    marks = {OTHERS: (axes.title.get_color(), "|"), **_CURVES}
    for name in filter(finals.__contains__, marks):
        colour, marker = marks[name]
        places = [names.index(person) for person in finals[name]]
        axes.plot(list(finals[name].values()), places, marker, color=colour, markersize=6)
    shown = range(0, len(names), len(names) // 20 + 1)
    axes.set_yticks(shown, [names[index][:20] for index in shown], fontsize=7)
    axes.set(title="Before (|) and after", xlabel="Macro F1", ylim=(len(names) - 0.5, -0.5))
    axes.grid(axis="y", alpha=0.2)


def _finals(result: PersonalEvaluation) -> dict[str, dict[str, float]]:
    """By model and person. A curve counts with its end."""
    found: dict[str, dict[str, float]] = {name: {} for name in _MEANINGS}
    for who, person in result.people.items():
        for name, score in (
            person.baselines | {k: c[-1] for k, c in person.curves.items()}
        ).items():
            found[name][who] = score
    return {name: scores for name, scores in found.items() if scores}


def _summary(result: PersonalEvaluation) -> dict[str, dict[str, float]]:
    """Gains are over the general model, on the people who have both figures."""
    finals, rows = _finals(result), {}
    for name, scores in finals.items():
        after, before = list(scores.values()), [finals[OTHERS][who] for who in scores]
        rows[name] = {
            "macro_f1": float(np.mean(after)),
            "people": len(after),
            "gain": float(np.mean(after) - np.mean(before)),
            "wilcoxon_p": wilcoxon_p(after, before),
        }
    return rows
