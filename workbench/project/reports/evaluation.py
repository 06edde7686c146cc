"""An evaluation as words, tables, JSON and a chart, the same in the window and the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.metrics.classification import NOTHING, ClassAgreement, wilcoxon_p
from workbench.model.wording import counted, percent
from workbench.project.learning.evaluation import Evaluation, Trial
from workbench.project.reports.charts import BLUE, ORANGE, Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ERRORS = {
    "insertion": "a suggested label that is right nowhere",
    "overfill": "a suggested label that starts early or ends late",
    "merge": "a suggested label that runs across another class",
    "deletion": "a true label that was missed whole",
    "underfill": "a true label whose start or end was missed",
    "fragmentation": "a true label that was interrupted",
}
FEWEST_PAIRS = 6  # with fewer, the test cannot reach 0.05
_MOST_NUMBERED = 16  # classes whose cells have room for a number


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def headline(result: Evaluation) -> list[str]:
    total = result.trial.total
    lines = [
        f"Macro F1 {total.macro_f1:.3f} and accuracy {percent(total.accuracy)} over "
        f"{total.seconds / 60:,.1f} labelled minutes, in {result.folds} folds by "
        f"{'random block' if result.by == 'fold' else result.by}."
    ]
    if other := result.against:
        ours = result.trial.parameters
        changes = ", ".join(f"{k}={v}" for k, v in other.parameters.items() if ours[k] != v)
        pairs = len(other.parts)
        lines.append(
            f"With {changes or 'the same settings'}: macro F1 {other.total.macro_f1:.3f}. "
            f"Wilcoxon p = {_p_value(result.trial, other):.3g} over {counted(pairs, 'pair')}"
            + (", too few to show a difference." if pairs < FEWEST_PAIRS else ".")
        )
    return lines


def text_tables(result: Evaluation) -> dict[str, TextTable]:
    total, other = result.trial.total, result.against
    classes = [
        [name, f"{s.seconds:,.1f}", *map(figure_of, (s.precision, s.recall, s.f1))]
        for name, s in total.classes.items()
    ]
    parts = [[k, f"{v.seconds:,.1f}", figure_of(v.macro_f1)] for k, v in result.trial.parts.items()]
    if other:
        theirs = other.total.classes
        classes = [[*row, figure_of(theirs[row[0]].f1)] for row in classes]
        parts = [[*row, figure_of(other.parts[row[0]].macro_f1)] for row in parts]
    totals = [total, other.total] if other else [total]
    errors = [
        [name, meaning, *(percent(each.errors[name] / each.seconds) for each in totals)]
        for name, meaning in _ERRORS.items()
    ]
    more = ["Against"] if other else []
    return {
        "Classes": TextTable(["Class", "Seconds", "Precision", "Recall", "F1", *more], classes),
        "Segment errors": TextTable(["Error", "Wrong time in", "Share", *more], errors, 2),
        f"By {result.by}": TextTable([result.by.capitalize(), "Seconds", "Macro F1", *more], parts),
    }


def as_json(result: Evaluation) -> dict[str, Any]:
    other = result.against
    return {
        "plugin": result.plugin,
        "by": result.by,
        "folds": result.folds,
        **_trial_json(result.trial),
        "against": _trial_json(other) if other else None,
        "wilcoxon_p": _p_value(result.trial, other) if other else None,
        "notes": result.notes,
    }


def evaluation_chart(result: Evaluation) -> Chart:
    """The confusion matrix, beside each held-out part's macro F1."""

    def draw(figure: Figure) -> None:
        matrix, parts = figure.subplots(1, 2, width_ratios=(3, 2))
        _draw_confusion(matrix, result.trial.total)
        _draw_parts(parts, result)

    return draw


def _draw_confusion(axes: Axes, total: ClassAgreement) -> None:
    from matplotlib.colors import to_rgb

    true = total.classes
    said = [*true, *sorted({predicted for _, predicted in total.confusion} - true.keys())]
    shares = np.array(
        [[total.confusion.get((a, b), 0) / s.seconds for b in said] for a, s in true.items()]
    )
    colour = np.broadcast_to(to_rgb(BLUE), (*shares.shape, 3))
    axes.imshow(np.dstack([colour, np.sqrt(shares).clip(0, 1)]), aspect="auto")
    if len(said) <= _MOST_NUMBERED:
        for row, column in np.argwhere(shares >= 0.005):
            text = f"{100 * shares[row, column]:.0f}"
            axes.text(column, row, text, ha="center", va="center", fontsize=7)
    names = ["(nothing)" if name == NOTHING else name[:28] for name in said]
    axes.set_xticks(range(len(said)), names, rotation=35, ha="right", fontsize=7)
    axes.set_yticks(range(len(true)), names[: len(true)], fontsize=7)
    axes.set(title="Confusion (% of each class's time)", xlabel="Suggested", ylabel="Labelled")


def _draw_parts(axes: Axes, result: Evaluation) -> None:
    names = list(result.trial.parts)
    axes.plot(_scores(result.trial), range(len(names)), "o", color=BLUE, label="these settings")
    if result.against:
        axes.plot(_scores(result.against), range(len(names)), "x", color=ORANGE, label="against")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2)
    shown = range(0, len(names), len(names) // 20 + 1)
    axes.set_yticks(shown, [names[index][:20] for index in shown], fontsize=7)
    axes.set(title=f"Macro F1 by {result.by}", ylim=(len(names) - 0.5, -0.5))
    axes.grid(axis="y", alpha=0.2)


def _trial_json(trial: Trial) -> dict[str, Any]:
    total = trial.total
    confusion: dict[str, dict[str, float]] = {}
    for (true, predicted), seconds in sorted(total.confusion.items()):
        confusion.setdefault(true, {})[predicted] = seconds
    return {
        "parameters": trial.parameters,
        "macro_f1": total.macro_f1,
        "accuracy": total.accuracy,
        "seconds": total.seconds,
        "classes": {name: score._asdict() for name, score in total.classes.items()},
        "confusion_s": confusion,
        "segment_errors_s": dict(total.errors),
        "macro_f1_by_part": dict(zip(trial.parts, _scores(trial), strict=True)),
    }


def _scores(trial: Trial) -> list[float]:
    return [part.macro_f1 or 0.0 for part in trial.parts.values()]


def _p_value(first: Trial, second: Trial) -> float:
    return wilcoxon_p(_scores(first), _scores(second))


def figure_of(value: float | None) -> str:
    return "–" if value is None else f"{value:.3f}"
