"""What a stream of Lab Streaming Layer says of itself, live or in an XDF file.

Its XML comes as dictionaries, with a list for each name of a child.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from workbench.formats.sensors.channel_kinds_and_units import guess_channel
from workbench.model.signal import Channel


def parsed(xml: str) -> Any:
    def content(node: ElementTree.Element) -> Any:
        children: dict[str, list[Any]] = {}
        for child in node:
            children.setdefault(child.tag, []).append(content(child))
        return children or node.text

    try:
        return content(ElementTree.fromstring(xml))
    except ElementTree.ParseError:
        return {}


def field(node: Any, *path: str) -> Any:
    for name in path:
        node = (node.get(name) or [""])[0] if isinstance(node, dict) else ""
    return node or ""


def text_at(node: Any, *path: str) -> str:
    found = field(node, *path)
    return found.strip() if isinstance(found, str) else ""


def holds_markers(kind: str, rate_hz: float, is_text: bool) -> bool:
    return is_text or (not rate_hz and kind.lower().startswith(("marker", "event", "trigger")))


def marker_text(row: Iterable[Any]) -> str:
    return " ".join(v if isinstance(v, str) else f"{v:.10g}" for v in row).strip()


def described_channels(info: Any, name: str, kind: str, count: int) -> list[Channel]:
    described = field(info, "desc", "channels")
    entries = described.get("channel", []) if isinstance(described, dict) else []
    whole = guess_channel(f"{name} {kind}", "")
    channels = []
    for index in range(count):
        entry = entries[index] if index < len(entries) else {}
        label = text_at(entry, "label") or f"{name} {index + 1}"
        channel = guess_channel(label, text_at(entry, "unit"), kind)
        if channel.side == "none":
            channel = replace(channel, side=whole.side)
        channels.append(channel)
    return channels
