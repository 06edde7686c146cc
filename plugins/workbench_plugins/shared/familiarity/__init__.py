"""Whether a recording's sensors are like those that a model learned from.

Store `impression(recordings)` among the model's arrays. When suggesting, pass what
`strangeness(data, arrays)` finds to `doubted`. A model without an impression finds nothing strange.
"""

from workbench_plugins.shared.familiarity.comparing import Oddity, doubted, strangeness
from workbench_plugins.shared.familiarity.glimpses import impression

__all__ = ["Oddity", "doubted", "impression", "strangeness"]
