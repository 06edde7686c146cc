"""Keeps a foot's activity tier and phase tier consistent while either is corrected."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.model import gait, spans
from workbench.model.draft import Draft
from workbench.model.gait import ACTIVITY_OF, CYCLE, PHASE_OF, STANCE, SWING
from workbench.model.labels import Label, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown
from workbench.model.track import times_of


def draw_phase(draft: Draft, tier: str, start_s: float, end_s: float, text: str) -> None:
    """A swing drawn near other steps joins their bout, with a stance in between."""
    has_activities = _has_activities(draft.sheet, tier)
    draft.put(tier, start_s, end_s, text)
    if text == SWING:
        if (landing_s := _step_across_gap(draft.sheet, tier, start_s, -1)) is not None:
            draft.put(tier, landing_s, start_s, STANCE)
            start_s = landing_s
        if (lift_s := _step_across_gap(draft.sheet, tier, end_s, 1)) is not None:
            draft.put(tier, end_s, lift_s, STANCE)
            end_s = lift_s
    if has_activities:
        _cover(draft, ACTIVITY_OF[tier], start_s, end_s, text)


def draw_phases(draft: Draft, tier: str, runs: Sequence[Rows[Suggestion]]) -> None:
    """Many at once, in runs without gaps. The ends of each run join up as if drawn alone."""
    has_activities = _has_activities(draft.sheet, tier)
    draft.put_all(tier, Rows.joined(runs))
    for run in runs if has_activities else ():
        _cover(draft, ACTIVITY_OF[tier], *run.hull(), run[0].label)
    for run in runs:
        for end in dict.fromkeys((run[0], run[-1])):
            if end.label == SWING:
                draw_phase(draft, *end[:4])
            elif gait.is_state(tier, end.label):
                draft.join_at(tier, end.start_s)
                draft.join_at(tier, end.end_s)


def delete_phase(draft: Draft, item: Shown) -> None:
    """Its neighbours join if they can. Otherwise the bout ends at the next swing."""
    tier = item.tier
    left, right = _neighbours(draft.sheet, tier, item.start_s, item.end_s)
    if left and right and left.label == right.label and gait.is_state(tier, left.label):
        draft.adopt_at(tier, item.start_s, item.end_s)
        draft.put(tier, item.start_s, item.end_s, left.label)
        activities = draft.sheet.shown_within(ACTIVITY_OF[tier], left.start_s, right.end_s)
        if len({activity.label for activity in activities}) > 1:
            draft.put(ACTIVITY_OF[tier], left.start_s, right.end_s, activities[0].label)
        return
    start_s, end_s = item.start_s, item.end_s
    if item.label == SWING:
        start_s, end_s = _with_stances(draft.sheet, tier, start_s, end_s)
    draft.put(tier, start_s, end_s, None)
    vacate(draft, tier, start_s, end_s)


def vacate(draft: Draft, phase_tier: str, start_s: float, end_s: float) -> None:
    """Phases have left a span, so a bout that ended there gives it to the rest beside it."""
    sheet, tier = draft.sheet, ACTIVITY_OF[phase_tier]
    above = sheet.shown_within(tier, start_s, end_s)
    if all(map(sheet.is_still, above)) or all(_neighbours(sheet, phase_tier, start_s, end_s)):
        return
    beside = [
        activity for activity in sheet.shown(tier, start_s, end_s) if sheet.is_still(activity)
    ]
    if beside or above[0].start_s >= start_s or above[-1].end_s <= end_s:
        draft.put(tier, start_s, end_s, beside[0].label if beside else None)


def follow_phase_boundary(draft: Draft, phase_tier: str, from_s: float, to_s: float) -> None:
    """An activity that changed at the old place now changes at the new one."""
    tier = ACTIVITY_OF[phase_tier]
    left, right = (side.label if side else None for side in draft.sheet.around(tier, from_s))
    start_s, end_s = sorted((from_s, to_s))
    if left != right:
        draft.put(tier, start_s, end_s, left if to_s > from_s else right)
    elif _in_use(draft.sheet, tier):
        for phase in draft.sheet.shown_within(phase_tier, start_s, end_s):
            _cover(draft, tier, start_s, end_s, phase.label)


def draw_activity(draft: Draft, tier: str, start_s: float, end_s: float, text: str) -> None:
    """Phases that do not belong under the activity go, and a closed pause becomes a stance."""
    sheet, phase_tier = draft.sheet, PHASE_OF[tier]
    content = sheet.scheme.content(tier, text)
    phases = sheet.shown_within(phase_tier, start_s, end_s)
    fits = content != "none" and all((p.label == CYCLE) == (content == "cycles") for p in phases)
    if phases and not fits:
        draft.put(phase_tier, start_s, end_s, None)
        if content == "none" and text != gait.UNKNOWN:
            start_s, end_s = _with_stances(draft.sheet, phase_tier, start_s, end_s)
            draft.put(phase_tier, start_s, end_s, None)
    draft.put(tier, start_s, end_s, text)
    beside = _neighbours(sheet, phase_tier, start_s, end_s)
    if content == "phases" and not phases and all(p and p.label == SWING for p in beside):
        draft.put(phase_tier, start_s, end_s, STANCE)


def relabel_activity(draft: Draft, item: Shown, text: str) -> None:
    """A bout that is confirmed in parts is renamed whole, unless its phases would have to go."""
    sheet, tier = draft.sheet, item.tier
    keeps_phases = sheet.scheme.content(tier, text) == sheet.scheme.content(tier, item.label)
    draw_activity(draft, tier, *(whole_bout(sheet, item) if keeps_phases else item[1:3]), text)


def delete_activity(draft: Draft, item: Shown) -> None:
    """A false bout becomes the rest around it, and a false rest joins the bouts around it.

    Of a bout that is confirmed in parts, only this part goes.
    """
    sheet, (tier, start_s, end_s) = draft.sheet, item[:3]
    left, right = _neighbours(sheet, tier, start_s, end_s)
    heirs = [side for side in (left, right) if side and sheet.is_still(side)]
    if left and right and left.label == right.label:
        heirs = [left]
    # Rest would take the stance beside it too, which is not for a suggestion's removal to decide.
    beside = _neighbours(sheet, PHASE_OF[tier], start_s, end_s)
    by_a_stance = any(isinstance(p, Label) and p.label == STANCE for p in beside)
    if heirs and heirs[0].label != item.label and (isinstance(item, Label) or not by_a_stance):
        draw_activity(draft, tier, start_s, end_s, heirs[0].label)
    else:
        draft.put(PHASE_OF[tier], start_s, end_s, None)
        draft.put(tier, start_s, end_s, None)


def move_activity_boundary(draft: Draft, tier: str, from_s: float, to_s: float) -> None:
    growing = draft.sheet.around(tier, from_s)[0 if to_s > from_s else 1]
    shrinking = draft.sheet.around(tier, from_s)[1 if to_s > from_s else 0]
    start_s, end_s = sorted((from_s, to_s))
    if growing is None:
        draft.put(PHASE_OF[tier], start_s, end_s, None)
        draft.put(tier, start_s, end_s, None)
    elif shrinking and shrinking.label == growing.label:  # a split that someone made
        draft.adopt_at(tier, start_s, end_s)
        draft.join_at(tier, from_s)
        for label in draft.sheet.labels[tier].overlapping(to_s, to_s):
            draft.split(label, to_s)
    else:
        draw_activity(draft, tier, start_s, end_s, growing.label)


def is_bout_end(sheet: Sheet, phase_tier: str, time_s: float) -> bool:
    return sum(side is not None for side in sheet.around(phase_tier, time_s)) == 1


def whole_bout(sheet: Sheet, item: Shown) -> tuple[float, float]:
    """The span of an activity that may be confirmed in parts and pending in others."""
    ends = []
    for side in (0, 1):
        piece = item
        while True:
            edge_s = (piece.start_s, piece.end_s)[side]
            beyond = sheet.around(item.tier, edge_s)[side]
            if beyond is None or beyond.label != item.label or type(beyond) is type(piece):
                break
            piece = beyond
        ends.append(edge_s)
    return ends[0], ends[1]


def _cover(draft: Draft, tier: str, start_s: float, end_s: float, phase: str) -> None:
    """See to it that a moving activity lies above a phase."""
    span = spans.merged((start_s, end_s))
    draft.confirm(tier, span)
    sheet = draft.sheet
    moving = [a for a in sheet.shown(tier, start_s, end_s) if not sheet.is_still(a)]
    text = moving[0].label if moving else _likely_activity(sheet, tier, start_s, phase)
    for gap_start_s, gap_end_s in spans.subtract(span, spans.merged(times_of(moving))).tolist():
        draft.put(tier, gap_start_s, gap_end_s, text)


def _likely_activity(sheet: Sheet, tier: str, time_s: float, phase: str) -> str:
    wanted, fallback = ("cycles", CYCLE) if phase == CYCLE else ("phases", gait.WALK)
    task = sheet.shown_at(gait.TASK, time_s)
    allowed = sheet.scheme.allowed_activities(task.label) if task else ()
    known = sheet.scheme.find(tier)
    names = [*allowed, *(c.name for c in (known.classes if known else ()))]
    return next((name for name in names if sheet.scheme.content(tier, name) == wanted), fallback)


def _step_across_gap(sheet: Sheet, tier: str, edge_s: float, direction: int) -> float | None:
    """The edge of the nearest step, if only a plausible stance lies between."""
    other_s = sheet.next_boundary(tier, edge_s, direction)
    if other_s is None or abs(other_s - edge_s) > gait.LONGEST_STANCE_S:
        return None
    start_s, end_s = sorted((edge_s, other_s))
    other = sheet.around(tier, other_s)[direction > 0]
    between = sheet.shown_within(ACTIVITY_OF[tier], start_s, end_s)
    blocked = any(sheet.is_still(a) and a.label != gait.REST for a in between)
    if sheet.shown_within(tier, start_s, end_s) or blocked or not other or other.label == CYCLE:
        return None
    return other_s


def _with_stances(sheet: Sheet, tier: str, start_s: float, end_s: float) -> tuple[float, float]:
    """A span, grown over the stance on either side: no bout may end with one."""
    left, right = _neighbours(sheet, tier, start_s, end_s)
    return (
        left.start_s if left and left.label == STANCE else start_s,
        right.end_s if right and right.label == STANCE else end_s,
    )


def _neighbours(
    sheet: Sheet, tier: str, start_s: float, end_s: float
) -> tuple[Shown | None, Shown | None]:
    return sheet.around(tier, start_s)[0], sheet.around(tier, end_s)[1]


def _has_activities(sheet: Sheet, phase_tier: str) -> bool:
    """Where phases came without activities, an edit does not start adding them."""
    return _in_use(sheet, ACTIVITY_OF[phase_tier]) or not _in_use(sheet, phase_tier)


def _in_use(sheet: Sheet, tier: str) -> bool:
    return bool(len(sheet.labels[tier]) or len(sheet.offered[tier]))
