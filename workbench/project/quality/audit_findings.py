"""What an audit found, as data and in words."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from workbench.model.labels import Label
from workbench.model.recording import Recording
from workbench.model.wording import counted, listed
from workbench.project.quality.review_queue import Referral

REJECTED, MOST_REJECTED = 0.1, 0.5  # of trusted windows, by a one-class model
DEFAULT_METHOD = "consensus"
METHODS = (DEFAULT_METHOD, "gaussian", "pca", "autoencoder", "kmeans", "mst")
COLUMNS = ("Annotator", "AuditFinding", "Most often", "Score", "Suspect", "Judged")
_EXAMPLES = 5


class Suspect(NamedTuple):
    recording: Recording
    layer: str
    label: Label
    looks_like: str
    sureness: float

    @property
    def reason(self) -> str:
        return _resembles(self.label.label, self.looks_like)

    def referral(self) -> Referral:
        reason = f"{self.reason} (audit)"
        return Referral(self.recording.id, self.layer, *self.label[:4], reason, by_name=True)

    def as_dict(self) -> dict[str, Any]:
        place = {"recording": self.recording.name, "layer": self.layer}
        return place | {"start_s": self.label.start_s, "end_s": self.label.end_s}


class Confusion(NamedTuple):
    tier: str
    label: str
    looks_like: str
    suspects: list[Suspect]  # the surest first
    of: int  # how many labels of that name were judged

    @property
    def text(self) -> str:
        return f"{_resembles(self.label, self.looks_like)} ({len(self.suspects)} of {self.of})"

    def as_dict(self) -> dict[str, Any]:
        names = {"tier": self.tier, "label": self.label, "looks_like": self.looks_like}
        examples = [suspect.as_dict() for suspect in self.suspects[:_EXAMPLES]]
        return names | {"count": len(self.suspects), "of": self.of, "examples": examples}


@dataclass(frozen=True)
class AuditFinding:
    name: str
    score: float = 0.0  # higher is more suspect
    flagged: bool = False
    tier: str | None = None  # where the score comes from
    labels: Mapping[tuple[str, str], int] = field(default_factory=dict)  # judged, by tier and name
    suspects: tuple[Suspect, ...] = ()
    trusted: bool = False

    @classmethod
    def worst(cls, name: str, parts: Sequence[AuditFinding], trusted: bool) -> AuditFinding:
        """The highest score, with the evidence of all parts."""
        labels: dict[tuple[str, str], int] = {}
        for key, count in (item for part in parts for item in part.labels.items()):
            labels[key] = labels.get(key, 0) + count
        suspects = tuple(suspect for part in parts for suspect in part.suspects)
        worst = max(parts, key=lambda part: part.score, default=cls(name))
        return replace(worst, labels=labels, suspects=suspects, trusted=trusted)

    @property
    def status(self) -> str:
        if not self.labels:
            return "trusted" if self.trusted else "not judged"
        return "worth a look" if self.flagged else "nothing stands out"

    def confusions(self) -> list[Confusion]:
        """The most frequent first."""
        groups: dict[tuple[str, str, str], list[Suspect]] = {}
        for suspect in sorted(self.suspects, key=lambda suspect: -suspect.sureness):
            key = suspect.label.tier, suspect.label.label, suspect.looks_like
            groups.setdefault(key, []).append(suspect)
        found = (Confusion(*key, group, self.labels[key[:2]]) for key, group in groups.items())
        return sorted(found, key=lambda confusion: -len(confusion.suspects))

    def cells(self) -> list[str]:
        commonest = next((confusion.text for confusion in self.confusions()), "")
        figures = f"{self.score:.2f}", f"{len(self.suspects):,}", f"{sum(self.labels.values()):,}"
        return [self.name, self.status, commonest, *(figures if self.labels else "–––")]

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "flagged": self.flagged,
            "score": self.score,
            "judged": bool(self.labels),
            "trusted": self.trusted,
            "tier": self.tier,
            "labels_judged": sum(self.labels.values()),
            "labels_suspect": len(self.suspects),
            "evidence": [confusion.as_dict() for confusion in self.confusions()],
        }


@dataclass(frozen=True)
class Audit:
    method: str
    tiers: tuple[str, ...]
    annotators: tuple[AuditFinding, ...]  # the most suspect first
    not_judged: tuple[str, ...]  # what was left out, and why

    def headline(self) -> str:
        judged = counted(sum(bool(finding.labels) for finding in self.annotators), "annotator")
        if not any(finding.labels for finding in self.annotators):
            return "There is too little to go by, so nobody is flagged."
        if flagged := [finding.name for finding in self.annotators if finding.flagged]:
            return (
                f"Of {judged}, the labels of {listed(flagged)} are worth a look. That is no "
                "verdict: an unusual way of moving, or a sensor worn askew, can look the same."
            )
        return f"Of {judged}, nobody's labels stand out."

    def cells(self) -> list[list[str]]:
        """A row per annotator, under `COLUMNS`."""
        return [finding.cells() for finding in self.annotators]

    def referrals(self, names: Collection[str] = ()) -> list[Referral]:
        """The suspect labels of these annotators; by default, of the flagged ones."""
        chosen = (f for f in self.annotators if (f.name in names if names else f.flagged))
        return [suspect.referral() for finding in chosen for suspect in finding.suspects]

    def as_dict(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "tiers": list(self.tiers),
            "annotators": [finding.as_dict() for finding in self.annotators],
            "not_judged": list(self.not_judged),
        }


def _resembles(label: str, other: str) -> str:
    if label == other:
        return f"'{label}' is unlike the trusted examples"
    return f"'{label}' looks like '{other}'"
