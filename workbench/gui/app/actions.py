"""The one table of actions. Menus, the toolbar and the shortcut sheet all come from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtGui import QKeySequence

from workbench.gui.app.parts import WindowParts
from workbench.gui.commands.several import select_all
from workbench.gui.widgets.keyboards import shortcut
from workbench.gui.widgets.quitting import QUIT_KEY, quit_program


class Action(NamedTuple):
    name: str
    text: str
    keys: str  # separated by spaces
    run: Callable[[WindowParts], object]
    icon: str = ""
    short: str = ""  # the text on the toolbar


# None is a separator.
# fmt: off
MENUS: dict[str, tuple[Action | None, ...]] = {
    "&File": (
        Action("start", "New or open project…", "Ctrl+O Ctrl+N", lambda w: w.start_page_wanted.emit()),
        Action("import", "Import files…", "Ctrl+I", lambda w: w.files.choose_import()),
        Action("import_folder", "Import a folder…", "Ctrl+Shift+I", lambda w: w.files.choose_folder()),
        None,
        Action("record", "Record…", "Ctrl+Shift+R", lambda w: w.live.choose(), "record-circle-outline"),
        Action("stop", "Stop recording", "Ctrl+.", lambda w: w.live.stop()),
        Action("next_task", "Start or end the protocol's task", "F9", lambda w: w.live.next_task()),
        Action("skip_task", "Skip the next task", "Shift+F9", lambda w: w.live.lead(lambda guide: guide.skip())),
        Action("repeat_task", "Do the task again", "F8", lambda w: w.live.lead(lambda guide: guide.again())),
        None,
        Action("export", "Export labels…", "Ctrl+E", lambda w: w.files.choose_export()),
        Action("report", "Report…", "", lambda w: w.show_dialog("report.ReportDialog")),
        Action("save", "Everything is stored as you go", "Ctrl+S", lambda w: w.session.said.emit("Every edit is stored at once. There is nothing to save.")),
        None,
        Action("describe", "Rename recording or subject…", "", lambda w: w.files.describe_recording()),
        Action("comment_recording", "Comment on the recording", "", lambda w: w.comment_box.on_recording()),
        Action("remove", "Remove recording", "", lambda w: w.files.remove_recording()),
        None,
        Action("check", "Check the project…", "", lambda w: w.upkeep.check()),
        Action("restore", "Restore a backup…", "", lambda w: w.upkeep.restore()),
        Action("copy", "Work on a copy…", "", lambda w: w.upkeep.copy()),
        None,
        Action("close", "Close", "Ctrl+W", lambda w: w.close()),
        Action("quit", "Quit", QUIT_KEY, lambda w: quit_program()),
    ),
    "&Edit": (
        Action("undo", "Undo", "Ctrl+Z", lambda w: w.undo(), "undo"),
        Action("redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", lambda w: w.redo(), "redo"),
        None,
        Action("cut", "Cut", "Ctrl+X", lambda w: w.clipboard.cut()),
        Action("copy_labels", "Copy", "Ctrl+C", lambda w: w.clipboard.copy()),
        Action("paste", "Paste at the playhead", "Ctrl+V", lambda w: w.clipboard.paste()),
        Action("select_all", "Select the labels in view", "Ctrl+A", lambda w: select_all(w.session)),
        None,
        Action("type_times", "Type its start and end", "F4", lambda w: w.timeline.times_box.open()),
        Action("type_label", "Type a label", "F2", lambda w: w.editor.type_label()),
        Action("comment", "Comment", "F6 Ctrl+/", lambda w: w.comment_box.on_selection()),
        Action("delete", "Delete", "Del Backspace", lambda w: w.editor.delete()),
        Action("split", "Split at the playhead", "S", lambda w: w.editor.split()),
        Action("merge", "Merge with the next", "M", lambda w: w.editor.merge()),
        None,
        Action("nudge_back", "Nudge boundary earlier", ", Alt+Left", lambda w: w.editor.nudge(-1)),
        Action("nudge", "Nudge boundary later", ". Alt+Right", lambda w: w.editor.nudge(1)),
        Action("shove_back", "Nudge five samples earlier", "< Alt+Shift+Left", lambda w: w.editor.nudge(-5)),
        Action("shove", "Nudge five samples later", "> Alt+Shift+Right", lambda w: w.editor.nudge(5)),
        Action("to_playhead", "Move boundary to the playhead", "B", lambda w: w.editor.boundary_to_playhead()),
        None,
        Action("span_start", "Start a span here", "I", lambda w: w.editor.mark_span(end=False)),
        Action("span_end", "End the span here", "O", lambda w: w.editor.mark_span(end=True)),
        Action("escape", "Select nothing", "Esc", lambda w: w.escape()),
        Action("snap", "Change what drags snap to", "G", lambda w: w.toolbar.next_snap()),
        None,
        Action("add_label", "Add a label…", "Ctrl+Shift+L", lambda w: w.label_palette.add_label()),
        Action("scheme", "Label scheme…", "Ctrl+L", lambda w: w.dialog("scheme.SchemeDialog", w.session, RESERVED_KEYS).open()),
        Action("align", "Align a stream", "Ctrl+K", lambda w: w.align_bar.toggle(), "arrow-left-right", "Align"),
        Action("sync", "Align automatically…", "Ctrl+Shift+K", lambda w: w.align_bar.sync()),
        Action("mark", "Mark a moment to align by", "K", lambda w: w.align_bar.mark()),
        Action("calibrate", "Calibrate a sensor…", "", lambda w: w.calibrate()),
    ),
    "&Review": (
        Action("run", "Suggest labels", "Ctrl+R", lambda w: w.suggest.run(), "auto-fix", "Suggest"),
        Action("retrain", "Retrain, and suggest for the next batch", "Ctrl+T", lambda w: w.retrain(), "brain", "Retrain"),
        Action("refresh", "Retrain, and refresh the rest of this recording", "Ctrl+Shift+T", lambda w: w.suggest.refresh_rest()),
        Action("similar", "Find more like this", "Ctrl+Shift+F", lambda w: w.similar_bar.start()),
        Action("overlay", "Overlay all like this", "", lambda w: w.overlay_selection()),
        Action("models", "Models…", "", lambda w: w.show_dialog("models.ModelsDialog")),
        Action("personalise", "Personalise a model…", "", lambda w: w.show_dialog("personalise.PersonaliseDialog")),
        Action("parameters", "Plugin and parameters", "Ctrl+P", lambda w: w.show_parameters()),
        None,
        Action("accept", "Accept the selection", "Return Enter", lambda w: w.reviewer.settle_doubt(w.editor.accept), "check", "Accept"),
        Action("accept_view", "Accept the view and go on", "A Shift+Return", lambda w: w.reviewer.accept_view(w.editor.accept_view), "check-all", "Accept view"),
        Action("accept_confident", "Accept without looking…", "Ctrl+Shift+A", lambda w: w.dialog("accept_in_bulk.BulkDialog", w.session, w.reviewer.study).open()),
        Action("reject", "Reject", "X", lambda w: w.editor.reject()),
        None,
        Action("next_doubt", "Next doubtful place", "N", lambda w: w.reviewer.next_doubt(1), "help-rhombus-outline", "Next doubt"),
        Action("previous_doubt", "Previous doubtful place", "Shift+N", lambda w: w.reviewer.next_doubt(-1)),
        Action("replay", "Replay around the playhead", "Ctrl+Space", lambda w: w.reviewer.replay.start()),
        None,
        Action("effort", "Effort breakdown…", "Ctrl+B", lambda w: w.show_dialog("effort.EffortDialog")),
        Action("gait", "Gait summary…", "Ctrl+G", lambda w: w.show_dialog("gait.GaitDialog")),
        Action("evaluate", "Evaluate a plugin…", "Ctrl+Shift+V", lambda w: w.show_dialog("evaluation.EvaluationDialog")),
    ),
    "&Team": (
        Action("annotator", "Who is labeling…", "", lambda w: w.show_dialog("annotator.AnnotatorDialog")),
        Action("handout", "Hand out recordings…", "", lambda w: w.show_dialog("handout.HandoutDialog")),
        Action("merge_copies", "Merge copies…", "", lambda w: w.show_dialog("merge.MergeDialog")),
        None,
        Action("agreement", "Agreement…", "", lambda w: w.show_dialog("agreement.AgreementDialog")),
        Action("compare", "Compare the annotators of this recording", "Ctrl+D", lambda w: w.compare_bar.toggle()),
        Action("audit", "Audit the annotators…", "", lambda w: w.dialog("audit.AuditDialog", w.session).show()),
        Action("spot_check", "Spot check of labels that nobody saw…", "", lambda w: w.show_dialog("spot_check.SpotCheckDialog")),
    ),
    "&Go": (
        Action("play", "Play or pause", "Space", lambda w: w.keying.timekeeper.toggle(), "play"),
        Action("loop", "Loop the selection", "L", lambda w: w.player.toggle_loop(), "repeat"),
        Action("mute", "Sound on or off", "Ctrl+Shift+M", lambda w: w.speaker.toggle_mute()),
        Action("slower", "Slower", "Shift+Down [", lambda w: w.player.change_speed(-1)),
        Action("faster", "Faster", "Shift+Up ]", lambda w: w.player.change_speed(1)),
        None,
        Action("step_back", "One frame back", "Left", lambda w: w.step(-1), "skip-previous"),
        Action("step", "One frame on", "Right", lambda w: w.step(1), "skip-next"),
        Action("skip_back", "One second back", "Shift+Left", lambda w: w.navigator.skip(-1)),
        Action("skip", "One second on", "Shift+Right", lambda w: w.navigator.skip(1)),
        Action("page_back", "Previous page", "PgUp", lambda w: w.navigator.page(-1)),
        Action("page", "Next page", "PgDown", lambda w: w.navigator.page(1)),
        Action("go_to_time", "Go to a time", "Ctrl+J", lambda w: w.toolbar.type_time()),
        Action("home", "Start of the recording", "Home", lambda w: w.navigator.go_to(w.session.extent[0])),
        Action("end", "End of the recording", "End", lambda w: w.go_to_end()),
        None,
        Action("next_boundary", "Next boundary", "Tab", lambda w: w.navigator.next_boundary(1)),
        Action("previous_boundary", "Previous boundary", "Shift+Tab", lambda w: w.navigator.next_boundary(-1)),
        Action("next_label", "Next label", "Ctrl+Right", lambda w: w.navigator.next_label(1)),
        Action("previous_label", "Previous label", "Ctrl+Left", lambda w: w.navigator.next_label(-1)),
        Action("tier_up", "Tier above", "Up", lambda w: w.navigator.next_tier(-1)),
        Action("tier_down", "Tier below", "Down", lambda w: w.navigator.next_tier(1)),
        None,
        Action("find", "Find labels and comments", "Ctrl+F", lambda w: w.find_labels()),
        Action("next_match", "Next match", "F3", lambda w: w.labels.step(1)),
        Action("previous_match", "Previous match", "Shift+F3", lambda w: w.labels.step(-1)),
        Action("next_overlaid", "Next in the overlay's list", "Alt+Down", lambda w: w.overlay.step(1)),
        Action("previous_overlaid", "Previous in the overlay's list", "Alt+Up", lambda w: w.overlay.step(-1)),
        None,
        Action("next_recording", "Next recording", "Ctrl+Down", lambda w: w.navigator.next_recording(1)),
        Action("previous_recording", "Previous recording", "Ctrl+Up", lambda w: w.navigator.next_recording(-1)),
    ),
    "&View": (
        Action("zoom_in", "Zoom in", "+ = Ctrl++", lambda w: w.navigator.zoom(0.5)),
        Action("zoom_out", "Zoom out", "- Ctrl+-", lambda w: w.navigator.zoom(2)),
        Action("zoom_selection", "Zoom to the selection", "Z", lambda w: w.navigator.zoom_to_selection()),
        Action("zoom_all", "Show the whole recording", "F", lambda w: w.session.set_view(*w.session.extent)),
        None,
        Action("maximise_video", "Maximise the video, or go back", "F11", lambda w: w.video.toggle_full_screen()),
        Action("detach_video", "Video in a window of its own", "", lambda w: w.video.toggle_own_window()),
        None,
        Action("theme", "Switch light and dark", "", lambda w: w.switch_theme()),
        Action("reset_rows", "Reset lanes and plots", "", lambda w: w.gutter.arranger.reset()),
        Action("reset_docks", "Put the panels back", "", lambda w: w.put_panels_back()),
        None,
    ),
    "&Help": (
        Action("shortcuts", "Keys and mouse", "F1 ?", lambda w: w.dialog("shortcuts.ShortcutsDialog", _keys_by_menu(), w.docks.keys).show()),
        Action("manual", "Manual", "Shift+F1", lambda w: w.dialog("help.ManualDialog").show()),
        Action("about", "About", "", lambda w: w.dialog("help.AboutDialog").open()),
    ),
}
# fmt: on
ACTIONS = {action.name: action for actions in MENUS.values() for action in actions if action}
# A key that is held a little too long must not decide on what nobody has looked at.
ONCE_A_PRESS = ("accept", "accept_view", "reject", "delete", "merge", "paste", "play", "loop")
RESERVED_KEYS: dict[str, str] = {  # the commands whose keys no label can have
    key: action.text for action in ACTIONS.values() for key in action.keys.split() if len(key) == 1
}


def shortcuts_of(action: Action) -> list[QKeySequence]:
    return [shortcut(key) for key in action.keys.split()]


def spelled_keys(action: Action) -> str:
    names = (key.toString(QKeySequence.SequenceFormat.NativeText) for key in shortcuts_of(action))
    return "  or  ".join(dict.fromkeys(name.replace("Return", "Enter") for name in names))


def _keys_by_menu() -> dict[str, list[tuple[str, str]]]:
    return {
        title.replace("&", ""): [(a.text, spelled_keys(a)) for a in actions if a and a.keys]
        for title, actions in MENUS.items()
    }
