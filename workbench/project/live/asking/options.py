"""What to ask about, and how."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields

from workbench.project.workspace import Workspace

_KEY = "asking"


@dataclass(frozen=True)
class AskingOptions:
    timer: bool = False
    every_s: float = 600.0
    on_change: bool = False
    gestures: bool = False  # suggest all of them, and not only those after a prompt
    sounds: bool = False
    voice: bool = False
    silent: bool = False
    per_hour: int = 30  # 0 sets no limit
    answers: str = ""  # as the parameter of `gestures`, which holds where this is empty
    tier: str = ""  # of the prompts' answers; likewise

    @property
    def prompts(self) -> bool:
        return self.timer or self.on_change

    @property
    def is_on(self) -> bool:
        return self.prompts or self.gestures or self.sounds

    @classmethod
    def remembered(cls, workspace: Workspace) -> AskingOptions:
        stored = workspace.view_setting(_KEY, {})
        return cls(**{f.name: stored[f.name] for f in fields(cls) if f.name in stored})

    def remember(self, workspace: Workspace) -> None:
        workspace.remember_view({_KEY: asdict(self)})
