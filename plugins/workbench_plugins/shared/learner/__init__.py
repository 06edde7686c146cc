"""The engine of `classifier` and `hhmm`: networks score chains of states, frame by frame.

`channels` and `frames` turn any sensors into even frames, `scales` describes each frame at the
labels' time scales, `networks` learns a score for each state, and `decoding` finds the best path
with the chance of each boundary. What the states mean is each plugin's own business.
See docs/reference/plugins.md.
"""
