"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from fe_fatigue.errors import InputError
from fe_fatigue.signals.formats.arrays import add_arrays
from fe_fatigue.signals.recording import Recording
from fe_fatigue.text.damage import damaged
from fe_fatigue.text.limits import require_plausible


def begins(head: bytes) -> bool:
    """Return whether this is an array, or a zip file that starts with one: a workbook does not."""
    first_member = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    zipped = head.startswith(b"PK\x03\x04") and first_member.endswith(b".npy")
    return zipped or head.startswith(npy.MAGIC_PREFIX)


def read(path: Path, recording: Recording) -> None:
    """Add the file's vectors, and the columns of its matrices."""
    arrays = {}
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"PK":
            arrays[""] = _array(file, path.stat().st_size, path)
        else:
            with zipfile.ZipFile(file) as archive:
                members = [one for one in archive.infolist() if one.filename.endswith(".npy")]
                require_plausible(path, "its arrays", sum(one.file_size for one in members))
                for member in members:
                    name = member.filename.removesuffix(".npy")
                    with archive.open(member) as stream:
                        try:
                            arrays[name] = _array(stream, member.file_size, path)
                        except _Pickled as refusal:
                            recording.left_out.append((name, str(refusal)))
    add_arrays(arrays, recording)


class _Pickled(InputError):
    pass


def _array(stream: IO[bytes], size: int, path: Path) -> np.ndarray:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise _Pickled(
            f"{path} holds pickled Python objects, which could run code, and are never read. "
            "Save a plain array of numbers."
        )
    if (declared := math.prod(shape) * dtype.itemsize) != (held := size - stream.tell()):
        raise damaged(path, f"an array declares {declared:,} bytes, and has {held:,}")
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))
