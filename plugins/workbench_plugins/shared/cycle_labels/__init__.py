"""What the cycle detectors share: everything but where the peaks are."""

from workbench_plugins.shared.cycle_labels.suggester import CycleSuggester

__all__ = ["CycleSuggester"]
