"""Loading liblsl, which by itself would call out to the whole network.

It reads its settings once in a process, and goes back to its defaults if one of them is malformed.
"""

from __future__ import annotations

import configparser
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from workbench.model.errors import WorkbenchError

_HERE = "127.0.0.1"
_CONFINED = {
    "ports": {"IPv6": "disable"},
    "multicast": {
        "ResolveScope": "machine",
        "MachineAddresses": f"{{{_HERE}}}",
        "ListenAddress": _HERE,
        "Interfaces": f"{{{_HERE}}}",
    },
    # Only one outlet hears a call to the port that all share. A known peer is asked on each port.
    "lab": {"KnownPeers": f"{{{_HERE}}}"},
    # Answers come at once here. A search that waits for them holds a port that an outlet needs.
    "tuning": {
        "MulticastMinRTT": "0.02",
        "MulticastMaxRTT": "0.1",
        "UnicastMinRTT": "0.08",
        "UnicastMaxRTT": "0.3",
        "ContinuousResolveInterval": "0.15",
        "TimeProbeInterval": "0.01",
    },
}
# The user's outlets go by these, and none of them can widen the search.
_KEPT = {
    ("lab", "SessionID"): r"[^\x00-\x1f']{1,200}",
    ("ports", "MulticastPort"): r"[0-9]{1,5}",
    ("ports", "BasePort"): r"[0-9]{1,5}",
    ("ports", "PortRange"): r"[0-9]{1,4}",
}
_HOW_TO_GET = (
    "Install version 1.17.7 or later, as with 'conda install -c conda-forge liblsl' or from "
    "https://github.com/sccn/liblsl/releases, and set PYLSL_LIB to its file."
)


def load(network: bool) -> Any:
    """The module pylsl. Nothing else in this process may have used it."""
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError, AttributeError) as error:
        cause = "Lab Streaming Layer's library, liblsl, is missing or cannot be loaded."
        raise WorkbenchError(f"{cause} {_HOW_TO_GET}") from error
    if (text := settings(network)) is not None:
        try:
            pylsl.set_config_content(text)
        except (NotImplementedError, AttributeError) as error:
            cause = "This liblsl is too old to be kept to this computer."
            raise WorkbenchError(f"{cause} {_HOW_TO_GET}") from error
    return pylsl


def settings(network: bool) -> str | None:
    """The text that takes the place of every lsl_api.cfg. None leaves liblsl to read those."""
    if network:
        return None
    sections, own = {name: dict(keys) for name, keys in _CONFINED.items()}, _users_settings()
    for (section, key), pattern in _KEPT.items():
        if re.fullmatch(pattern, value := own.get(section, key, fallback="")):
            sections[section][key] = value
    return "".join(
        f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for name, keys in sections.items()
    )


def _users_settings() -> configparser.ConfigParser:
    """From the first of the places where liblsl looks."""
    own = configparser.ConfigParser(interpolation=None, strict=False)
    places = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
    for place in (os.environ.get("LSLAPICFG", ""), *places):
        with suppress(OSError, RuntimeError):
            lines = Path(place).expanduser().read_text("utf-8-sig", "replace").splitlines()
            with suppress(configparser.Error):
                own.read_file(line.strip() for line in lines)
            break
    return own
