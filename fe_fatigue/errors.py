"""How the program tells of bad input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, the cause and the remedy."""


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return the first items, as "3, 5, 8 and 12 more"."""
    every = list(items)
    more = f" and {len(every) - most:,} more" if every[most:] else ""
    return ", ".join(map(str, every[:most])) + more


def named(noun: str, items: Iterable[object], most: int = 6) -> str:
    """Return the items after their noun, as "line 3" or "lines 3, 5"."""
    every = list(items)
    return f"{noun}{'s' * (len(every) > 1)} {listed(every, most)}"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, or lists the choices if none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    begun = [choice for key, choice in by_lower.items() if word and key.startswith(word.lower())]
    if len(begun) > 1:
        return f"Did you mean one of {listed(begun, 8)}?"
    if nearest := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {listed(by_lower.values(), 40)}."
