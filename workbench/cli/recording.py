"""Recording live streams, and labelling along."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli import common
from workbench.cli.asking import ConsoleAsking, asking_options
from workbench.model.errors import WorkbenchError
from workbench.model.wording import counted

if TYPE_CHECKING:
    from workbench.model.feed import Feed
    from workbench.project.live.recorder import Recorder
    from workbench.project.workspace import Workspace

_POSITIVE = click.FloatRange(0, 1e9, min_open=True)
_OPTIONAL: dict[str, Any] = {"is_flag": False, "flag_value": ""}


@click.command()
@click.argument("project", type=common.PATH, required=False)
@click.option("--recording", default="", metavar="R", help="Its name. By default, the time.")
@click.option("--subject", default="", metavar="S", help="Who is recorded.")
@click.option("--list", "listing", is_flag=True, help="Only list the streams and microphones.")
@click.option(
    "--stream", "streams", multiple=True, metavar="NAME", help="Only this LSL stream. Repeatable."
)
@click.option("--network", is_flag=True, help="Look for LSL streams on the network too.")
@click.option("--microphone", metavar="[NAME]", help="Record sound too.", **_OPTIONAL)
@click.option("--replay", metavar="R", help="Play this recording as if it were live.")
@click.option("--replay-from", type=common.PATH, metavar="PROJECT", help="Where that one is.")
@click.option("--speed", type=_POSITIVE, metavar="X", help="Replay X times as fast.")
@click.option("--duration", type=_POSITIVE, metavar="S", help="Stop after S seconds.")
@click.option(
    "--protocol",
    metavar="[FILE]",
    help="Lead through a table's tasks, or the scheme's.",
    **_OPTIONAL,
)
@click.option("--tier", default="", metavar="T", help="The tier for shared keys and new labels.")
@asking_options
@common.json_option
def record(
    project: Path | None,
    recording: str,
    subject: str,
    listing: bool,
    streams: common.Names,
    network: bool,
    microphone: str | None,
    replay: str | None,
    replay_from: Path | None,
    speed: float | None,
    duration: float | None,
    protocol: str | None,
    tier: str,
    as_json: bool,
    **asking: Any,
) -> None:
    """Record live streams, and label as it happens."""
    if listing:
        _list(network, as_json)
        return
    if project is None:
        raise WorkbenchError("Name the project to record into. A new folder will do.")
    if not replay and (speed or replay_from):
        raise WorkbenchError("--speed and --replay-from are for a replay. Add --replay RECORDING.")
    if math.isnan((speed or 0) + (duration or 0)):
        raise WorkbenchError("--speed and --duration take a number above 0.")
    if (speed or 1) != 1 and (streams or network or microphone is not None):
        raise WorkbenchError("Devices cannot be sped up. Leave out --speed, or only replay.")
    from workbench.cli.keyboard import stopping
    from workbench.cli.recording_console import Console
    from workbench.project.live.finishing import finish_interrupted
    from workbench.project.live.labelling import Labelling
    from workbench.project.live.protocol import tasks_for
    from workbench.project.live.recorder import Recorder, checked_name
    from workbench.project.live.replay import Replay, clock_at
    from workbench.project.lookup import find_recording
    from workbench.project.workspace import opened_or_created

    with opened_or_created(project) as workspace, ExitStack() as held:
        workspace.work_as(common.independent_annotator())
        common.print_warnings(finish_interrupted(workspace))
        name, feeds = (
            checked_name(workspace, recording),
            _devices(streams, network, microphone, replay),
        )
        if replay:
            source = held.enter_context(common.opened(replay_from)) if replay_from else workspace
            feeds.append(Replay(source, find_recording(source, replay), duration))
        file = Path(protocol) if protocol else None
        tasks = [] if protocol is None else tasks_for(workspace, file, subject)
        clock = clock_at(speed) if speed and speed != 1 else time.perf_counter
        stop = held.enter_context(stopping())
        recorder = Recorder(workspace, name, feeds, subject, clock)
        with _telling_of_rest(workspace, recorder), ExitStack() as ending:
            ending.callback(recorder.stop)  # last first, and each even if another fails
            labelling = Labelling(workspace, recorder.recording.id, tasks, tier.strip())
            if questions := ConsoleAsking.of(workspace, recorder, **asking):
                ending.enter_context(redirect_stdout(sys.stderr))
                ending.enter_context(closing(questions))
            console = Console(recorder, labelling, questions, stop)
            console.run(duration or math.inf)
            console.tell(recorder.halt())
            end_s = min(recorder.now_s, duration or math.inf)
            if recorder.has_ended:  # so labels end with the samples
                end_s = min(end_s, max((s.last_s for s in recorder.streams), default=end_s))
            console.tell(labelling.end(end_s))
        _report(workspace, recorder, console.notes, as_json)


@contextmanager
def _telling_of_rest(workspace: Workspace, recorder: Recorder) -> Iterator[None]:
    """A full disk also keeps it from being finished, which must not read as if all were lost."""
    from workbench.project.live.finishing import unfinished

    try:
        yield
    except WorkbenchError as error:
        if recorder.recording.id not in unfinished(workspace):
            raise
        raise WorkbenchError(
            f"Recording '{recorder.recording.name}' has ended. What had come is on the disk, and "
            f"is put in order when the project is next opened. {recorder.failure or error}"
        ) from error


def _devices(
    streams: common.Names, network: bool, microphone: str | None, replay: str | None
) -> list[Feed]:
    feeds: list[Feed] = []
    if streams or network or not replay:
        from workbench.formats.live.lsl import LslFeed

        feeds.append(LslFeed(streams, network))
    if microphone is not None:
        from workbench.formats.live.microphone import Microphone

        feeds.append(Microphone(microphone or None))
    return feeds


def _report(workspace: Workspace, recorder: Recorder, notes: list[str], as_json: bool) -> None:
    key, name = recorder.recording.id, recorder.recording.name
    is_kept = key in workspace.recordings
    if recorder.failure:
        kept = f" The first {workspace.extent(key)[1]:.1f} s are kept." if is_kept else ""
        raise WorkbenchError(f"Recording ended early. {recorder.failure}{kept}")
    if not is_kept:
        raise WorkbenchError("Nothing came, so nothing was kept. --list shows what there is.")
    length_s = workspace.extent(key)[1]
    labels = sum(map(len, workspace.sheet(key).labels.values()))
    streams = [{"name": each.name, "samples": each.samples} for each in recorder.streams]
    with suppress(OSError):  # the terminal has been closed
        if as_json:
            result = {"recording": name, "length_s": length_s, "labels": labels}
            common.print_json(result | {"streams": streams, "notes": notes})
        else:
            held = f"{counted(len(streams), 'stream')} and {counted(labels, 'label')}"
            click.echo(f"Recorded '{name}': {length_s:.1f} s, {held}.")


def _list(network: bool, as_json: bool) -> None:
    from workbench.formats.live.lsl import find_streams
    from workbench.formats.live.microphone import microphones

    found, inputs = find_streams(network), microphones()
    if as_json:
        common.print_json({"streams": [s._asdict() for s in found], "microphones": inputs})
        return
    rows = [
        (s.name, s.kind, s.host, str(s.channels), f"{s.rate_hz:g} Hz" if s.rate_hz else "irregular")
        for s in found
    ]
    if rows:
        common.print_table(("Stream", "Kind", "Computer", "Channels", "Rate"), rows, 3)
    else:
        click.echo(f"No LSL stream was found on {'the network' if network else 'this computer'}.")
    click.echo(f"Microphones: {', '.join(inputs) or 'none'}")
