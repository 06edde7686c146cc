"""The parameters of the `gestures` plugin."""

from __future__ import annotations

from dataclasses import dataclass

from workbench.plugin import parameter

PUBLISHED = "published"


@dataclass(frozen=True)
class GestureSettings:
    answers: str = parameter(
        "",
        "Answers",
        "What each gesture means, such as 'flick=walking, twist=sitting'. Others answer with "
        "their own name.",
    )
    wait_s: float = parameter(
        3.0, "Wait", "How soon after its prompt a gesture must start.", unit="s", minimum=0.1
    )
    before_s: float = parameter(
        5.0, "Answer from", "How long before its prompt an answer starts.", unit="s", minimum=0
    )
    after_s: float = parameter(
        5.0, "Answer until", "How long after its prompt an answer ends.", unit="s", minimum=0
    )
    tier: str = parameter("gesture", "Gesture tier", "The tier to learn from and to fill.")
    prompts: str = parameter(
        "prompt", "Prompt tier", "Where it has no labels, the whole stream is searched."
    )
    answer_tier: str = parameter("answer", "Answer tier", "The tier that answers go to.")
    spans: str = parameter(
        "", "Given spans", "A tier whose spans are classified as they are, in place of a search."
    )
    channels: str = parameter(
        "",
        "Channels",
        "Words that pick streams, channels or kinds, with commas between. By default, the sensor "
        "that turns most in the examples.",
    )
    recipe: str = parameter(
        "shape",
        "Recipe",
        "shape describes a gesture's course, whatever its vigour. published has the 208 features "
        "of Cruz-Sandoval 2019.",
        choices=("shape", PUBLISHED),
    )
