"""The overlay: all labels of one kind as a bundle of curves."""
