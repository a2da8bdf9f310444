"""Assumptions and warnings. Each has a code, which docs/messages.md explains."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

ADDED_MODEL = "added-model"  # the code of a note from another package's criterion
Detail = tuple[str, str]  # a material's name, and what holds for that material


@dataclass(frozen=True)
class Note:
    """One message. Code may act on its `code`, but never searches or rewrites its `text`."""

    code: str
    severity: Literal["assumption", "warning"]
    text: str
    decisive: bool = False  # it can change the verdict, so it is shown first
    node: int | None = None  # the solver's number of the place that it is about

    def __str__(self) -> str:
        return f"[{self.code}] {self.text}"

    def as_dict(self) -> dict[str, str | int]:
        """Return its entry in the `diagnostics` of a JSON output."""
        place = {} if self.node is None else {"node": self.node}
        return {"code": self.code, "severity": self.severity, "text": self.text, **place}


@dataclass
class Notes:
    """Collects notes, each once. It yields the decisive warnings, the others, then assumptions."""

    _notes: dict[Note, tuple[Detail, ...]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Note]:
        notes = (_with_details(note, details) for note, details in self._notes.items())
        return iter(sorted(notes, key=lambda n: (n.severity != "warning", not n.decisive)))

    def assume(
        self, sentence: str, code: str = ADDED_MODEL, *, detail: Detail | None = None
    ) -> None:
        """Say what was taken to be true: the sentence once, then each material's `detail`."""
        self._add(Note(code, "assumption", sentence), (detail,) if detail else ())

    def warn(
        self,
        sentence: str,
        code: str = ADDED_MODEL,
        *,
        decisive: bool = False,
        node: int | None = None,
    ) -> None:
        """Say what was found, what it does to the life, and what to do."""
        self._add(Note(code, "warning", sentence, decisive, node), ())

    def warn_if(
        self, serious: object, sentence: str, code: str = ADDED_MODEL, *, decisive: bool = False
    ) -> None:
        """Warn if it is `serious`, and else list it as an assumption."""
        if serious:
            self.warn(sentence, code, decisive=decisive)
        else:
            self.assume(sentence, code)

    def extend(self, other: "Notes") -> None:
        """Take over the notes of `other`."""
        for note, details in other._notes.items():
            self._add(note, details)

    def extend_by_code(self, other: "Notes") -> None:
        """Take over those notes of `other` whose code and severity are new here."""
        known = {(note.code, note.severity) for note in self._notes}
        self._notes |= {n: d for n, d in other._notes.items() if (n.code, n.severity) not in known}

    def _add(self, note: Note, details: tuple[Detail, ...]) -> None:
        self._notes[note] = tuple(dict.fromkeys(self._notes.get(note, ()) + details))

    def warns_of(self, code: str) -> bool:
        """Return whether there is a warning with this code."""
        return any(note.code == code and note.severity == "warning" for note in self._notes)

    @property
    def assumptions(self) -> list[str]:
        """The texts of the assumptions."""
        return [note.text for note in self if note.severity == "assumption"]

    @property
    def warnings(self) -> list[str]:
        """The texts of the warnings."""
        return [note.text for note in self if note.severity == "warning"]

    @property
    def diagnostics(self) -> list[dict[str, str | int]]:
        """Every note with its code, ready for JSON."""
        return [note.as_dict() for note in self]

    def as_dict(self) -> dict[str, object]:
        """Return the `assumptions`, `warnings` and `diagnostics` of a JSON output."""
        return {key: getattr(self, key) for key in ("assumptions", "warnings", "diagnostics")}


def shared_by(details: Iterable[Detail]) -> list[Detail]:
    """Return each text once, after the quoted names of the materials that it holds for."""
    names: dict[str, dict[str, None]] = {}
    for name, text in details:
        names.setdefault(text, {})[f"'{name}'"] = None
    return [(", ".join(sharing), text) for text, sharing in names.items()]


def _with_details(note: Note, details: Iterable[Detail]) -> Note:
    each = "".join(f" For {names}: {text}" for names, text in shared_by(details))
    return replace(note, text=note.text + each)
