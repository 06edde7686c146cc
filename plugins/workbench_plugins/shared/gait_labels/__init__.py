"""From detected steps to gait labels, whichever sensor found them."""

from workbench_plugins.shared.gait_labels.bouts import label_foot
from workbench_plugins.shared.gait_labels.faults import Fault, with_faults
from workbench_plugins.shared.gait_labels.foot import Boundary, DetectedStep, FootMasks
from workbench_plugins.shared.gait_labels.tasks import GAIT_TIERS, Protocol, default_activity

__all__ = [
    "GAIT_TIERS",
    "Boundary",
    "DetectedStep",
    "Fault",
    "FootMasks",
    "Protocol",
    "default_activity",
    "label_foot",
    "with_faults",
]
