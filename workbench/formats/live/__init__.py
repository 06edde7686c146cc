"""Feeds from devices that are sending now: Lab Streaming Layer, and microphones."""
