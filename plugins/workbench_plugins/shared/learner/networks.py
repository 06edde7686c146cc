"""A few small neural networks whose mean scores each state.

Each state has two outputs: one for frames within the tolerance of a boundary, and one for the
rest. So the networks also learn directly where a boundary would need no correction.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from workbench.plugin import Job, import_lock

Arrays = Mapping[str, np.ndarray]
Describe = Callable[[np.ndarray, np.random.Generator], np.ndarray]

MEMBERS = 2
FEWEST_ROUNDS = 8
_HIDDEN = (128, 64)
_LAYERS = [(f"weights_{layer}", f"biases_{layer}") for layer in range(len(_HIDDEN) + 1)]
_ROUND_FRAMES, _BATCH_FRAMES = 16384, 256
_PASSES = 5
_BLOCK_FRAMES = 2048  # small enough to stay in the processor's cache


class Examples(NamedTuple):
    """Each array has a row per labelled frame."""

    frames: np.ndarray  # as `Describe` takes them
    states: np.ndarray
    on_time: np.ndarray  # a boundary put here would need no correction
    weights: np.ndarray


class Recipe(NamedTuple):
    most_rounds: int
    weight_decay: float
    round_frames: int = _ROUND_FRAMES


class WarmStart(NamedTuple):
    arrays: Arrays
    states: dict[int, int]  # for each state that the earlier model has too, its number there


def fit(
    examples: Examples,
    state_count: int,
    describe: Describe,
    recipe: Recipe,
    job: Job,
    start: WarmStart | None = None,
) -> dict[str, np.ndarray]:
    """`describe` gives the features of frames, varied at random as other people's might be."""
    outputs = examples.states + state_count * examples.on_time
    # Hours of rest must not crowd out a few strides of something rare.
    weights = examples.weights / np.sqrt(np.bincount(examples.states)[examples.states])
    weights /= weights.sum()
    cumulative = weights.cumsum()

    def draw(random: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        chosen = cumulative.searchsorted(np.sort(random.random(count)) * cumulative[-1])
        return describe(examples.frames[chosen], random), outputs[chosen]

    passes = _PASSES * len(outputs) / recipe.round_frames
    rounds = int(np.clip(passes, FEWEST_ROUNDS, recipe.most_rounds))
    with threadpool_limits(1):  # the matrices are so small that more threads only wait
        members = [
            _fit_member(n, draw, rounds, state_count, recipe, start, job.part(n, MEMBERS))
            for n in range(MEMBERS)
        ]
    names = [name for layer in zip(*_LAYERS, strict=True) for name in layer]
    arrays = {name: np.stack([m[index] for m in members]) for index, name in enumerate(names)}
    priors = np.bincount(examples.states, weights, state_count)
    return {**arrays, "log_priors": np.log(priors + 1e-4).astype(np.float32)}


def _fit_member(
    member: int,
    draw: Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]],
    rounds: int,
    state_count: int,
    recipe: Recipe,
    start: WarmStart | None,
    job: Job,
) -> list[np.ndarray]:
    """One network's weight matrices, followed by its biases."""
    with import_lock:  # slow to import, and suggesting needs none
        from sklearn.neural_network import MLPClassifier

    random = np.random.default_rng(member)
    network = MLPClassifier(
        _HIDDEN,
        alpha=recipe.weight_decay,
        batch_size=_BATCH_FRAMES,
        learning_rate_init=2e-3,
        random_state=member,
    )
    network.partial_fit(*draw(random, _BATCH_FRAMES), classes=np.arange(2 * state_count))
    if start:
        _carry_over(network.coefs_, network.intercepts_, member, start)
    late = []
    for done in range(rounds):
        job.progress(done / rounds)
        network.partial_fit(*draw(random, recipe.round_frames))
        for matrix in network.coefs_:
            # Unused weights would decay to subnormal numbers, which are very slow.
            matrix[np.abs(matrix) < 1e-6] = 1e-6
        if done >= 0.7 * rounds - 1:
            late.append([array.copy() for array in (*network.coefs_, *network.intercepts_)])
    # The mean of the late weights generalises better than the last ones.
    return [np.mean(versions, axis=0) for versions in zip(*late, strict=True)]


def _carry_over(
    weights: list[np.ndarray], biases: list[np.ndarray], member: int, start: WarmStart
) -> None:
    """Start from an earlier network. States that are new keep their random output weights."""
    count, old_count = len(biases[-1]) // 2, len(start.arrays["log_priors"])
    shared = start.states | {count + new: old_count + old for new, old in start.states.items()}
    for layer, names in enumerate(_LAYERS):
        for array, name in zip((weights[layer], biases[layer]), names, strict=True):
            if layer < len(_HIDDEN):
                array[:] = start.arrays[name][member]
            else:
                array[..., list(shared)] = start.arrays[name][member][..., list(shared.values())]


def noise(shape: tuple[int, ...], deviation: float, random: np.random.Generator) -> np.ndarray:
    """Even noise of one byte a value, which is far quicker to draw than floats."""
    count = math.prod(shape)
    drawn = random.bit_generator.random_raw(count // 8 + 1).view(np.int8)[:count]
    return drawn.reshape(shape) * np.float32(deviation * 12**0.5 / 256)


def scores(
    arrays: Arrays, describe: Callable[[np.ndarray], np.ndarray], frames: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By frame: each state's log score, and the chance that a boundary is close."""
    blocks = np.split(frames, range(_BLOCK_FRAMES, len(frames), _BLOCK_FRAMES))
    belief = np.concatenate([_belief(arrays, describe(block)) for block in blocks])
    elsewhere, on_time = np.split(belief, 2, axis=1)
    return np.log(elsewhere + on_time + 1e-7) - arrays["log_priors"], on_time.sum(axis=1)


def _belief(arrays: Arrays, features: np.ndarray) -> np.ndarray:
    """The members' mean posterior, which is broad wherever they disagree."""
    values = features
    for layer, (weights, biases) in enumerate(_LAYERS):
        values = values @ arrays[weights]
        values += arrays[biases][:, None]
        if layer < len(_HIDDEN):
            np.maximum(values, 0, out=values)
    values -= values.max(axis=2, keepdims=True)
    np.exp(np.maximum(values, -30, out=values), out=values)
    values /= values.sum(axis=2, keepdims=True)
    return values.mean(axis=0)
