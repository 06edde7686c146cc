"""The public API for plugins. See docs/reference/writing-plugins.md."""

from workbench.model.doubts import DOUBTFUL_BELOW, WORTH_A_LOOK_BELOW
from workbench.model.errors import WorkbenchError
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelFile, LabelRow, ReadOptions, SensorFile
from workbench.model.gait import (
    CYCLE,
    LONGEST_STANCE_S,
    REST,
    STANCE,
    SWING,
    TASK,
    UNKNOWN,
    activity_tier,
    phase_tier,
)
from workbench.model.job import Job, import_lock
from workbench.model.labels import Label, Suggestion
from workbench.model.signal import FEET, Channel, Kind, Side, Signal, insole_cells
from workbench.model.sound import Sound
from workbench.model.spans import runs_of
from workbench.plugin.contract import Need, Reader, Suggester, Writer
from workbench.plugin.data import Model, RecordingData, SoFar
from workbench.plugin.host import PanelHost
from workbench.plugin.parameters import parameter
from workbench.signals.grid import on_grid

__all__ = [
    "CYCLE",
    "DOUBTFUL_BELOW",
    "FEET",
    "LONGEST_STANCE_S",
    "REST",
    "STANCE",
    "SWING",
    "TASK",
    "UNKNOWN",
    "WORTH_A_LOOK_BELOW",
    "Channel",
    "ExportedRecording",
    "Job",
    "Kind",
    "Label",
    "LabelFile",
    "LabelRow",
    "Model",
    "Need",
    "PanelHost",
    "ReadOptions",
    "Reader",
    "RecordingData",
    "SensorFile",
    "Side",
    "Signal",
    "SoFar",
    "Sound",
    "Suggester",
    "Suggestion",
    "WorkbenchError",
    "Writer",
    "activity_tier",
    "import_lock",
    "insole_cells",
    "on_grid",
    "parameter",
    "phase_tier",
    "runs_of",
]
