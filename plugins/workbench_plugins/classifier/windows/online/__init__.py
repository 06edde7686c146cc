"""Classifiers that take in new examples without the old ones (Kübert 2022, section 6.1)."""

from workbench_plugins.classifier.windows.online.replaying import Online

__all__ = ["Online"]
