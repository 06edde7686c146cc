"""Asking while a recording grows: prompts, gestures, sounds and spoken answers."""
