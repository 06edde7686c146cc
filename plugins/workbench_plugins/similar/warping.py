"""Subsequence dynamic time warping, and how alike it leaves two stretches. This loads Numba.

Both sides are frames by columns. A series has NaN rows where it has no data. `groups` numbers
each column's kind of sensor, and `centred` says whether its level is ignored.
"""

from __future__ import annotations

import numpy as np

from workbench_plugins.shared.compiling import compiled

_BEND = 0.15  # the cost of a step that changes the tempo; unrelated frames cost 2
_UNKNOWN = 0.6  # of a frame without data: less than a mismatch, more than a good match


@compiled
def warped(template: np.ndarray, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean cost of the best match that ends at each frame, and the steps that lead there.

    A step is 0 at the same tempo, 1 at half of it, and 2 at twice the tempo.
    """
    length, count = len(template), len(series)
    steps = np.zeros((length, count), np.int8)
    totals = np.full((3, count + 2), np.inf, np.float32)  # of the last three rows
    costs = np.zeros((2, count + 2), np.float32)
    columns = np.ascontiguousarray(series.T)
    for i in range(length):
        cost, cost_above = costs[i % 2], costs[1 - i % 2]
        own = cost[2:]
        own[:] = 0
        for column in range(len(columns)):
            value, values = template[i, column], columns[column]
            for j in range(count):
                own[j] += (values[j] - value) ** 2
        for j in range(count):
            if np.isnan(own[j]):
                own[j] = _UNKNOWN
        total, above, two_above = totals[i % 3], totals[(i - 1) % 3], totals[(i - 2) % 3]
        if i == 0:
            total[2:] = own
            continue
        for j in range(2, count + 2):
            even = above[j - 1] + cost[j]
            slow = above[j - 2] + (cost[j - 1] + cost[j]) / 2 + _BEND
            fast = two_above[j - 1] + cost_above[j] + cost[j] + 2 * _BEND
            total[j] = min(even, slow, fast)
            steps[i, j - 2] = 0 if even <= min(slow, fast) else 1 if slow <= fast else 2
    return totals[(length - 1) % 3, 2:] / length, steps


@compiled
def path_to(steps: np.ndarray, last: int) -> np.ndarray:
    """The series' frame for each of the template's, in the match that ends at `last`."""
    path = np.empty(len(steps))
    i, j = len(steps) - 1, last
    while i > 0:
        step = steps[i, j]
        path[i] = j
        if step == 2:
            i -= 1
            path[i] = j - 0.5
        i, j = i - 1, j - (2 if step == 1 else 1)
    path[0] = j
    return path


@compiled
def standardised(
    frames: np.ndarray,
    first: int,
    stop: int,
    groups: np.ndarray,
    centred: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    """The frames with the level and size of those from `first` to `stop` taken out."""
    result, powers = frames.copy(), np.zeros(len(weights))
    for column in range(frames.shape[1]):
        count, total, squares = 0, 0.0, 0.0
        for value in frames[first:stop, column]:
            if not np.isnan(value):
                count, total = count + 1, total + value
        level = total / max(count, 1) if centred[column] else 0.0
        for row in range(len(frames)):
            result[row, column] -= level
        for value in result[first:stop, column]:
            if not np.isnan(value):
                squares += value * value
        powers[groups[column]] += squares / max(count, 1)
    for column in range(frames.shape[1]):
        group = groups[column]
        factor = np.sqrt(weights[group] / powers[group]) if powers[group] > 0 else 0.0
        for row in range(len(frames)):
            result[row, column] *= factor
    return result


@compiled
def compared(
    template: np.ndarray,
    series: np.ndarray,
    path: np.ndarray,
    groups: np.ndarray,
    centred: np.ndarray,
    count: int,
) -> tuple[np.ndarray, np.ndarray]:
    """For each group along a path: the correlation, and the series' size over the template's."""
    ours = np.empty((2 * len(path) - 1, template.shape[1]))
    theirs, shares, pairs = np.empty_like(ours), np.empty(len(ours)), 0
    for half in range(len(ours)):  # between the frames too, so that no skipped one hides
        i, k = half // 2, (half + 1) // 2
        place = (path[i] + path[k]) / 2
        j = min(int(place), len(series) - 2)
        for column in range(template.shape[1]):
            low, high = series[j, column], series[j + 1, column]
            ours[pairs, column] = (template[i, column] + template[k, column]) / 2
            theirs[pairs, column] = low + (place - j) * (high - low)
        shares[pairs] = 1 + (path[k] - path[i] if k > i else 1)
        pairs += not np.isnan(ours[pairs, 0] + theirs[pairs, 0])
    sums = np.zeros((3, count))
    for column in range(template.shape[1] if pairs else 0):
        our_level = their_level = 0.0
        if centred[column]:
            whole = shares[:pairs].sum()
            for pair in range(pairs):
                our_level += shares[pair] * ours[pair, column] / whole
                their_level += shares[pair] * theirs[pair, column] / whole
        for pair in range(pairs):
            a, b = ours[pair, column] - our_level, theirs[pair, column] - their_level
            sums[0, groups[column]] += shares[pair] * a * b
            sums[1, groups[column]] += shares[pair] * a * a
            sums[2, groups[column]] += shares[pair] * b * b
    sums[1:] += 1e-30
    return sums[0] / np.sqrt(sums[1] * sums[2]), np.sqrt(sums[2] / sums[1])


@compiled
def matches(
    template: np.ndarray,
    series: np.ndarray,
    ends: np.ndarray,
    steps: np.ndarray,
    groups: np.ndarray,
    centred: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Warps each rough match again by its own level and size. Returns the paths, as `compared`."""
    length, slack = len(template), len(template) // 4
    paths = np.empty((len(ends), length))
    correlations = np.empty((len(ends), len(weights)))
    sizes = np.empty_like(correlations)
    standard = standardised(template, 0, length, groups, centred, weights)
    for index, last in enumerate(ends):
        first = int(path_to(steps, last)[0])
        start = max(0, first - slack)
        near = series[start : last + slack + 1]
        costs, fine_steps = warped(
            standard, standardised(near, first - start, last + 1 - start, groups, centred, weights)
        )
        path = path_to(fine_steps, int(costs.argmin()))
        correlation, size = compared(template, near, path, groups, centred, len(weights))
        paths[index], correlations[index], sizes[index] = path + start, correlation, size
    return paths, correlations, sizes
