"""The label files of other programs, and diaries. See docs/exchange.md."""

from workbench.formats.exchange.detection import LabelReader, find_reader

__all__ = ["LabelReader", "find_reader"]
