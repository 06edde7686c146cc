"""Charts, drawn on Matplotlib figures so that the window and files show the same."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.metrics.boundaries import Score
from workbench.model.errors import WorkbenchError
from workbench.model.job import import_lock
from workbench.model.scheme import PALETTE
from workbench.project.reports.effort import EffortReport
from workbench.project.reports.gait_summary import GaitSummary
from workbench.project.reports.model_effort import THE_BATCH, FixedBatch
from workbench.project.team.agreement import AgreementReport

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Chart = Callable[["Figure"], None]
BLUE, ORANGE = "#3D8FD1", "#E0822B"
_INK = "#1D2126"
_FILE_SIZE_INCHES = (9, 3.6)
_STYLING = threading.Lock()  # Matplotlib has one style for all threads
_FORMATS = (".png", ".svg", ".pdf")


def drawn(chart: Chart, size_inches: tuple[float, float], ink: str = _INK) -> Figure:
    with import_lock:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

    colours = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    style = dict.fromkeys(colours, ink) | {
        "text.parse_math": False,  # a dollar sign in a label is just that
        "font.size": 9,
        "axes.titlesize": 10,
        "axes.facecolor": "none",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
    with _STYLING, rc_context(style):  # type: ignore[arg-type]
        figure = Figure(size_inches, layout="constrained")
        chart(figure)
        figure.draw_without_rendering()  # ticks are made late, and need the style too
    return figure


def save_chart(chart: Chart, path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise WorkbenchError(f"{path} is no kind of picture. End it in {', '.join(_FORMATS)}.")
    drawn(chart, _FILE_SIZE_INCHES).savefig(path, dpi=200)


def say_empty(figure: Figure, text: str) -> None:
    figure.text(0.5, 0.5, text, ha="center", va="center", alpha=0.7)


def effort_chart(
    report: EffortReport, breakdown: str = "batch", most: int = 30, fixed: FixedBatch | None = None
) -> Chart:
    """Effort as stacked bars of added and deleted boundaries. In a batch, each subject is a dot.

    The models' effort on a `fixed` batch stands beside it, on the same scale.
    """
    scores = {k: c.score for k, c in report.by[breakdown].items() if c.score != Score()}
    if len(scores) > most:
        costliest = sorted(scores, key=lambda key: -_effort_shown(scores[key]))[:most]
        kept = list(scores)[-most:] if breakdown == "batch" else costliest
        scores = {key: scores[key] for key in kept}
    titles, spreads = (report.batch_titles, report.spreads) if breakdown == "batch" else ({}, {})
    bars = [
        _Bar(
            f"{key}\n{titles[key]}" if key in titles else key,
            score,
            list(spreads.get(key, {}).values()),
            f"{unseen:,} unseen" if (unseen := report.by[breakdown][key].unseen) else "",
        )
        for key, score in scores.items()
    ]
    panels = {breakdown.capitalize(): bars} if bars else {}
    if fixed and (tried := [each for each in fixed.models if each.by_subject][-most:]):
        unit = "subjects" if all(each.model.subjects for each in tried) else "recordings"
        panels[f"Model ({unit} trained on), each on {fixed.title}"] = [
            _Bar(
                f"{each.model.number}\n({len(getattr(each.model, unit))})",
                each.score,
                list(each.by_subject.values()),
                "has seen it" * (each.has_seen == THE_BATCH),
            )
            for each in tried
        ]

    def draw(figure: Figure) -> None:
        if not panels:
            say_empty(figure, "Nothing has been reviewed yet.")
            return
        row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        tops, legend = [1.0], dict[str, "Artist"]()
        for axes, (title, shown) in zip(row, panels.items(), strict=True):
            tops += _draw_bars(axes, shown)
            name_ticks(axes, [bar.name for bar in shown], 95 // len(panels))
            axes.set(xlabel=title, xlim=(-0.7, max(len(shown), 5 // len(panels)) - 0.3))
            handles, names = axes.get_legend_handles_labels()
            legend |= dict(zip(names, handles, strict=True))
        row[0].set(ylabel="Effort (%)", ylim=(0, 1.3 * max(tops)))
        figure.legend(legend.values(), legend.keys(), loc="outside upper right", ncols=3)

    return draw


class _Bar(NamedTuple):
    name: str
    score: Score
    subjects: list[Score]
    remark: str


def _draw_bars(axes: Axes, bars: Sequence[_Bar]) -> list[float]:
    """Returns how high each reaches with its subjects."""
    places, ink = range(len(bars)), axes.title.get_color()
    added = np.array([100 * (bar.score.miss_rate or 0) for bar in bars])
    tops = [100 * _effort_shown(bar.score) for bar in bars]
    axes.bar(places, added, 0.6, color=BLUE, label="added")
    axes.bar(places, tops - added, 0.6, added, color=ORANGE, hatch="//", label="deleted")
    for place, (_, score, subjects, remark) in enumerate(bars):
        if len(subjects) > 1:
            efforts = [100 * _effort_shown(subject) for subject in subjects]
            aside = np.linspace(-1, 1, len(efforts)) * min(0.24, 0.03 * (len(efforts) - 2))
            axes.vlines(place, min(efforts), max(efforts), ink, linewidth=0.8)
            axes.scatter(
                place + aside, efforts, 18, "white", edgecolors=_INK, zorder=3, label="a subject"
            )
            tops[place] = max(tops[place], *efforts)
        caption = "all rejected" if score.effort is None else f"{score.effort:.1%}"
        axes.annotate(
            caption + f"\n{remark}" * bool(remark),
            (place, tops[place]),
            (0, 4),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=8,
        )
    return tops


def _effort_shown(score: Score) -> float:
    """With no final boundary there is nothing to divide by, and all was in vain."""
    return 1.0 if score.effort is None else score.effort


def gait_chart(summary: GaitSummary) -> Chart:
    """Box plots by activity: median, quartiles, and the 5th and 95th percentiles."""
    found = summary.activities.items()
    panels = {
        "Stride time (s)": {name: a.strides_s for name, a in found},
        "Swing share (%)": {name: [100 * share for share in a.swing_shares] for name, a in found},
        "Bout length (s)": {name: a.bouts_s for name, a in found},
    }

    def draw(figure: Figure) -> None:
        if not found:
            say_empty(figure, "There are no confirmed gait labels yet.")
            return
        counts, *others = figure.subplots(1, 4, sharey=True)
        names = list(summary.activities)
        bars = counts.barh(range(len(names)), [len(a.strides_s) for _, a in found], 0.6, color=BLUE)
        counts.bar_label(bars, [len(a.strides_s) or "" for _, a in found], padding=2)
        counts.margins(x=0.25)
        counts.set_title("Cycles")
        ink = {"color": counts.title.get_color()}
        for axes, (title, values) in zip(others, panels.items(), strict=True):
            axes.boxplot(
                list(values.values()),
                positions=range(len(names)),
                orientation="horizontal",
                whis=(5, 95),
                widths=0.55,
                manage_ticks=False,
                patch_artist=True,
                boxprops={"facecolor": BLUE, "linewidth": 0},
                medianprops=ink,
                whiskerprops=ink,
                capprops=ink,
                flierprops={"markersize": 2, "markeredgecolor": ORANGE},
            )
            axes.set_title(title)
        counts.set_yticks(range(len(names)), [name[:24] for name in names])
        counts.set_ylim(max(len(names), 3) - 0.4, -0.6)

    return draw


def timing_chart(report: AgreementReport) -> Chart:
    """Histograms of the timing differences between annotators, with the tolerance shaded."""
    tiers = {
        t: a for t, a in report.tiers.items() if any(p.differences_s for p in a.pairs.values())
    }

    def draw(figure: Figure) -> None:
        if not tiers:
            say_empty(figure, "There are no boundaries to compare.")
            return
        # The tiers with the most boundaries say the most.
        shown = sorted(
            tiers, key=lambda t: -sum(len(p.differences_s) for p in tiers[t].pairs.values())
        )[:4]
        pairs = list(dict.fromkeys(pair for tier in shown for pair in tiers[tier].pairs))[
            : len(PALETTE)
        ]
        legend = {}
        for axes, tier in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
            within_ms = 1000 * report.tolerances_s[tier]
            axes.axvspan(-within_ms, within_ms, color="#888888", alpha=0.15, linewidth=0)
            found = {
                p: 1000 * np.array(tiers[tier].pairs[p].differences_s)
                for p in pairs
                if p in tiers[tier].pairs
            }
            reach_ms = max(2 * within_ms, *(abs(ms).max(initial=1) for ms in found.values()))
            for pair, ms in found.items():
                colour = PALETTE[pairs.index(pair)]
                legend[" and ".join(pair)] = axes.stairs(
                    *np.histogram(ms, 31, (-reach_ms, reach_ms)), color=colour, linewidth=1.5
                )
            axes.set(title=tier[:30], xlabel="Difference (ms)")
            axes.locator_params("y", integer=True)
        figure.axes[0].set_ylabel("Boundaries")
        figure.legend(legend.values(), legend.keys(), loc="outside upper right", ncols=4)

    return draw


def name_ticks(axes: Axes, names: Sequence[str], room: int = 95) -> None:
    """`room` is in characters."""
    crowded = len(names) * max(len(line) for name in names for line in name.split("\n")) > room
    if crowded:
        short = [name.replace("\n", " ")[:20] for name in names]
        axes.set_xticks(range(len(names)), short, rotation=35, ha="right")
    else:
        axes.set_xticks(range(len(names)), names)
