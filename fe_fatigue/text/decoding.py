"""A file's bytes, and its text in whichever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.text.limits import MOST_BYTES, pieces_of

LONGEST_LINE = 8 << 20  # bytes
_HEAD = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_bytes(path: Path) -> bytes:
    """Return the file's bytes, unpacked if it is gzipped. A huge one is refused."""
    return _joined(pieces_of(path, MOST_BYTES))


def _joined(pieces: Iterable[bytes]) -> bytes:
    whole = io.BytesIO()  # unlike bytes.join, it never holds the data twice
    whole.writelines(pieces)
    return whole.getvalue()


def _in_lines(pieces: Iterable[bytes], path: Path) -> Iterator[bytes]:
    length = 0
    for piece in pieces:
        length = 0 if b"\n" in piece or b"\r" in piece else length + len(piece)
        if length > LONGEST_LINE:
            raise InputError(
                f"{path} has a line of more than {LONGEST_LINE:,} bytes, the most that is read. "
                "Check that it is a text file, and the one meant."
            )
        yield piece


def read_text(path: Path, notes: Notes | None = None, most: int = MOST_BYTES) -> str:
    """Return the file's text, with \\n for every line end and without byte-order marks."""
    pieces = _in_lines(pieces_of(path, most), path)
    text = _decoded(_joined(pieces), path, notes or Notes()).rstrip("\x1a\x00")
    if "\x00" in text or _CONTROL.search(text, 0, _HEAD):
        hint = " Save the spreadsheet as CSV." if text.startswith(("PK", "ÐÏ")) else ""
        raise InputError(f"{path} is not a text file.{hint or ' Check that it is the one meant.'}")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    return text.replace("\ufeff", "")


def _decoded(data: bytes, path: Path, notes: Notes) -> str:
    if wide := _wide_encoding(data[:_HEAD]):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(f"{path} is cut short, or is not a text file.") from None
    try:
        return data.decode()
    except UnicodeDecodeError:
        name, text = _legacy(data.removeprefix(codecs.BOM_UTF8))
    notes.assume(f"{path.name} is not UTF-8, and is read as {name}.", code="text-encoding")
    return text


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) < len(head) // 50 + 1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(data: bytes) -> tuple[str, str]:
    """An accented letter beside a plain one is valid GBK too, but is no common character."""
    try:
        text = data.decode("gb18030")
        foreign = re.sub(r"[\x00-\x7f]+", "", text)
        if 2 * len(foreign.encode("gb2312", "ignore")) > 3 * len(foreign):
            return "GBK", text
    except UnicodeDecodeError:
        pass
    return "Windows-1252", data.decode("cp1252", "replace")
