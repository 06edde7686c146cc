"""Only the settings are looked at, so nothing here touches a network."""

import sys
from types import SimpleNamespace

import pytest

from workbench.formats.live.lsl_library import load, settings
from workbench.model.errors import WorkbenchError

WIDE = """; the lab's own
[ports]
IPv6 = force
BasePort = 17000
PortRange = many
[multicast]
ResolveScope = global
AddressesOverride = {far.invalid}
[lab]
  KnownPeers = {far.invalid}
  SessionID = room 4
a stray line
"""


@pytest.mark.parametrize("is_named", [True, False])
def test_a_user_s_file_gives_its_session_and_ports_but_widens_nothing(
    monkeypatch, tmp_path, is_named
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LSLAPICFG", "named.cfg")
    (tmp_path / ("named.cfg" if is_named else "lsl_api.cfg")).write_text(WIDE)
    lines = settings(network=False).splitlines()
    assert {"SessionID = room 4", "BasePort = 17000"} < set(lines)
    assert {"ResolveScope = machine", "IPv6 = disable", "KnownPeers = {127.0.0.1}"} < set(lines)
    assert not [line for line in lines if "invalid" in line or "many" in line]


def test_only_the_network_gets_the_ordinary_settings(monkeypatch):
    given = []
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace(set_config_content=given.append))
    load(network=True)
    assert given == []
    load(network=False)
    assert given == [settings(network=False)]


def test_a_library_that_cannot_be_confined_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", SimpleNamespace())
    with pytest.raises(WorkbenchError, match="too old to be kept to this computer"):
        load(network=False)
