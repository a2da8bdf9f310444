"""The refusal of a file that is not what it declares."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from fe_fatigue.errors import InputError


def damaged(path: Path | str, cause: str) -> InputError:
    """Return the error to raise."""
    return InputError(
        f"{path} is cut short or damaged: {cause}. Check that the program that wrote it finished, "
        "and copy it again."
    )


@contextmanager
def refusing_damage(path: Path, format_: str) -> Iterator[None]:
    """Turn whatever a library raises on a bad file into one refusal."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # libraries raise many kinds on bad data
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise damaged(path, f"it cannot be read as {format_} ({cause})") from error
