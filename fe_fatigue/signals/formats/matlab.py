"""MATLAB's .mat: versions 5 to 7 through SciPy, and 7.3, which is HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.signals.formats.arrays import add_arrays
from fe_fatigue.signals.recording import Recording
from fe_fatigue.text.damage import damaged
from fe_fatigue.text.limits import most_unpacked, require_plausible

HEADER = 128  # bytes
MATRIX, COMPRESSED = 14, 15  # types of element
NUMBERS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
STRUCT, NUMERIC, COMPLEX = 2, range(6, 16), 0x800  # classes of matrix, and a flag
NUMERIC_NAMES = {"double", "single", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64))}


def begins(head: bytes) -> bool:
    """Return whether the file has MATLAB's header."""
    return head.startswith(b"MATLAB") and head[124:HEADER] in (
        *(b"\0\1IM", b"\0\2IM"),
        *(b"\1\0MI", b"\2\0MI"),
    )


def read(path: Path, recording: Recording) -> None:
    """Add the numeric vectors and matrices, also those in a struct, as struct/field."""
    with path.open("rb") as file:
        hdf5 = 2 in file.read(HEADER)[124:126]
    add_arrays(_from_hdf5(path) if hdf5 else _from_version_5(path), recording)


def _from_hdf5(path: Path) -> dict[str, np.ndarray]:
    import h5py

    found = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith("#"):
            kind = item.attrs.get("MATLAB_class", "")
            numeric = (kind.decode() if isinstance(kind, bytes) else kind) in NUMERIC_NAMES
            elsewhere = item.external or item.is_virtual
            if numeric and not elsewhere and "MATLAB_empty" not in item.attrs:
                found[name] = item

    with h5py.File(path, "r") as file:
        file.visititems(visit)
        require_plausible(path, "its arrays", sum(item.nbytes for item in found.values()))
        arrays = {name: np.asarray(item[()]).T for name, item in found.items()}
    return {
        name: one["real"] + 1j * one["imag"] if one.dtype.names else one
        for name, one in arrays.items()
    }


def _from_version_5(path: Path) -> dict[str, np.ndarray]:
    """SciPy trusts a file's types and sizes, and can crash. It is given checked matrices only."""
    from scipy.io import loadmat

    data = memoryview(path.read_bytes())
    header = bytes(data[:HEADER])
    order, room = "<" if header.endswith(b"IM") else ">", most_unpacked(len(data))
    arrays = {}
    for type_, body in _elements(data[HEADER:], order, path):
        if type_ == COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            room -= len(unpacked)
            require_plausible(path, "its arrays", most_unpacked(len(data)) - room)
            type_, body = next(_elements(memoryview(unpacked), order, path))
        if type_ != MATRIX:
            raise damaged(path, "a variable is no matrix")
        for name, matrix in _numeric_matrices(body, None, order, path):
            alone = header + struct.pack(f"{order}II", MATRIX, len(matrix)) + matrix
            loaded = loadmat(io.BytesIO(alone)).values()
            arrays[name] = next(one for one in loaded if isinstance(one, np.ndarray))
    return arrays


def _elements(data: memoryview, order: str, path: Path) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        type_, size = struct.unpack_from(f"{order}II", data, at)
        if type_ >> 16:  # a small element shares eight bytes with its tag
            type_, size, start, end = type_ & 0xFFFF, type_ >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if type_ == COMPRESSED else -size % 8)
        if start + size > min(end, len(data)):
            raise damaged(path, f"a variable declares {size:,} bytes that it does not have")
        yield type_, data[start : start + size]
        at = end


def _numeric_matrices(
    body: memoryview, name: str | None, order: str, path: Path
) -> Iterator[tuple[str, memoryview]]:
    if not (parts := list(_elements(body, order, path))):
        return
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    if (class_ := flags & 0xFF) != STRUCT and class_ not in NUMERIC:
        return
    if not (name := name or bytes(parts[2][1]).decode("latin-1")):
        return  # MATLAB's own store of objects
    count = math.prod(np.frombuffer(parts[1][1], f"{order}i4").tolist())
    if class_ == STRUCT:
        (width,) = struct.unpack(f"{order}i", parts[3][1])
        packed = bytes(parts[4][1])
        fields = [
            packed[at : at + width].partition(b"\0")[0] for at in range(0, len(packed), width)
        ]
        for k, (_, value) in enumerate(parts[5:]):
            element, field = divmod(k, len(fields))
            parent = name if count == 1 else f"{name}/{element + 1}"
            yield from _numeric_matrices(value, f"{parent}/{fields[field].decode()}", order, path)
        return
    sound = len(parts[0][1]) == 8 and len(parts) == (5 if flags & COMPLEX else 4)
    if not sound or any(type_ not in NUMBERS or len(held) < count for type_, held in parts[3:]):
        raise damaged(path, f"'{name}' does not hold the numbers that it declares")
    yield name, body
