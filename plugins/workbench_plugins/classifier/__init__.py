"""Learns activities from confirmed labels, window by window."""

from workbench_plugins.classifier.plugin import Classifier

__all__ = ["Classifier"]
