"""A check of the links and sizes in an MDF file, which asammdf follows on trust."""

import mmap
import struct
from collections.abc import Callable
from pathlib import Path

from fe_fatigue.text.damage import damaged
from fe_fatigue.text.limits import require_plausible

FIRST_BLOCK = 64
# How many of a block's first links lead on or down. Its other links may point back.
FORWARD_3 = {b"HD": 1, b"DG": 2, b"CG": 2, b"CN": 1}
FORWARD_4 = {b"DG": 4, b"CG": 2, b"CN": 5, b"CA": 1, b"EV": 1, b"CH": 2}


def check_blocks(path: Path) -> None:
    """Refuse links that leave the file or run in a circle, and sizes that it cannot hold."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        unpacked = 0

        def links_3(at: int) -> tuple[int, ...]:
            if (count := FORWARD_3.get(data[at : at + 2])) is None:
                raise damaged(path, f"no block starts at byte {at:,}")
            return struct.unpack_from(f"<{count}I", data, at + 4)

        def links_4(at: int) -> tuple[int, ...]:
            nonlocal unpacked
            mark, kind, length, count = struct.unpack_from("<2s2s4xQQ", data, at)
            if mark != b"##" or not 24 + 8 * count <= length <= len(data) - at:
                raise damaged(path, f"no whole block starts at byte {at:,}")
            if kind == b"DZ":
                unpacked += struct.unpack_from("<Q", data, at + 32)[0]
                require_plausible(path, "its samples", unpacked)
            count = min(count, FORWARD_4.get(kind, count))
            return struct.unpack_from(f"<{count}Q", data, at + 24)

        _walk(links_3 if data[8:9] < b"4" else links_4, len(data), path)


def _walk(links: Callable[[int], tuple[int, ...]], size: int, path: Path) -> None:
    finished: dict[int, bool] = {}
    stack = [(FIRST_BLOCK, False)]
    while stack:
        at, leaving = stack.pop()
        if leaving:
            finished[at] = True
        elif at >= size:
            raise damaged(path, f"a link points to byte {at:,}, past its end")
        elif at not in finished:
            finished[at] = False
            stack += [(at, True), *((link, False) for link in links(at) if link)]
        elif not finished[at]:
            raise damaged(path, "its blocks link in a circle")
