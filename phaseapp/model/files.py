"""Reading text as people save it, and writing it so that a failure loses nothing."""

import codecs
import os
import re
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from .errors import ModelError
from .tokens import MAX_TEXT

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = frozenset(map(chr, range(32))) - set("\t\n\r\f\v")
_STRAY = re.compile(r"[\udc80-\udcff]")  # as `surrogateescape` keeps a byte
# U+07C0 to U+07FF are left out: they are what "ß" and a closing quote in Windows-1252 spell.
_ACCENTED = re.compile(r"[^\x00-\x7f\u07c0-\u07ff\udc80-\udcff]")
_DRAFT = re.compile(r"\.[0-9a-f]{12}\.part")
_ABANDONED_AFTER = 60  # seconds without a write; a younger draft may be another window's


def resource(*parts: str) -> Path:
    """A path under resources/, which a wheel holds inside the package."""
    package = Path(__file__).resolve().parent.parent
    checkout = package.parent / "resources"
    return (package / "_resources" if (package / "_resources").is_dir() else checkout).joinpath(
        *parts
    )


def manual_folder() -> Path:
    inside = Path(__file__).resolve().parent.parent / "_docs"
    return inside if inside.is_dir() else resource().parent / "docs"


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252", "latin-1"]


def _legacy(byte: int) -> str:
    return bytes([byte]).decode("cp1252", errors="ignore") or chr(byte)


def _utf8_with_strays(data: bytes) -> str | None:
    """The bytes as UTF-8 text, with each stray byte that is not UTF-8 read as Windows-1252.

    It is None if most of the accents are such strays.
    """
    text = data.decode("utf-8-sig", errors="surrogateescape")
    is_marked = data.startswith(codecs.BOM_UTF8)
    if not is_marked and len(_STRAY.findall(text)) > len(_ACCENTED.findall(text)):
        return None
    return _STRAY.sub(lambda stray: _legacy(ord(stray[0]) - 0xDC00), text)


def decode(data: bytes) -> str:
    """The text in a file's bytes, with its encoding detected and its line ends made newlines."""
    for encoding in _encodings(data):
        with suppress(UnicodeDecodeError):
            text = _utf8_with_strays(data) if encoding == "utf-8" else data.decode(encoding)
            if text is not None and _CONTROLS.isdisjoint(text := text.rstrip("\x1a")):
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise ModelError("this is a binary file, not text")


def read_text(path: Path, limit: int = MAX_TEXT) -> str:
    return decode(read_bytes(path, limit))


def head_of(path: Path, size: int) -> str:
    """The first bytes of a file, to tell its format by. Empty if they cannot be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(size).decode("utf-8-sig", errors="replace")
    return ""


def read_bytes(path: Path, limit: int) -> bytes:
    """The bytes of a file. It is a ModelError if they cannot be read or exceed `limit`."""
    try:
        if path.exists() and not path.is_file():
            raise ModelError("this is not a file")
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot be read: {str(cause).lower()}") from None
    if len(data) > limit:
        raise ModelError(f"the file is too large: the limit is {limit // 10**6} MB")
    return data


def remove_abandoned_drafts(folder: Path) -> None:
    """Removes what `write_atomically` left in a folder when its program was killed."""
    with suppress(OSError):
        for path in folder.glob(".*.part"):
            with suppress(OSError):
                age = time.time() - path.stat().st_mtime
                if _DRAFT.fullmatch(path.name) and age > _ABANDONED_AFTER:
                    path.unlink()


def _why_unsaved(error: OSError, folder: Path) -> str:
    """A folder may be missing only because it could not be made, which is then the cause."""
    if isinstance(error, FileNotFoundError):
        nearest = next((above for above in folder.parents if os.path.isdir(above)), None)  # noqa: PTH112
        if nearest and not os.access(nearest, os.W_OK):
            return f"the folder {nearest} is read-only"
        return f"there is no folder {folder}"
    if isinstance(error, PermissionError) and not os.access(folder, os.W_OK):
        return f"the folder {folder} is read-only"
    return (error.strerror or str(error)).lower()


def write_atomically(path: Path, data: bytes) -> None:
    """Writes a file so that it either holds all of the data afterwards, or is untouched."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(6)}.part"
    remove_abandoned_drafts(target.parent)
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise ModelError("cannot be saved: it is read-only, or no file", source=str(path))
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        cause = _why_unsaved(error, target.parent)
        raise ModelError(f"cannot be saved: {cause}", source=str(path)) from None
