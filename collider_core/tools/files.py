"""Reading and replacing users' files safely. Public as `collider_core.files`."""

import codecs
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from collider_core.tools.processes import leave_with_parent

__all__ = ["atomically", "leave_with_parent", "read_text"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins it
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
# Read in blocks, because `read(limit)` would reserve the whole limit.
_BLOCK_BYTES = 1 << 20


def read_text(source: bytes | str | os.PathLike[str], limit: int) -> str:
    r"""The text of the file at the path `source`, or of a file's bytes, with every line ending as "\n".

    UTF-8, UTF-16 and UTF-32 are recognised, and anything else is read as Windows-1252. A file of more than
    `limit` bytes raises ValueError without being read, and one that is not text raises it too.

    >>> read_text("café\r\n".encode("cp1252"), limit=100)
    'café\n'
    """
    if isinstance(source, bytes | bytearray | memoryview):
        check_size(len(source), limit)
        return decode(bytes(source))
    with Path(source).open("rb") as file:
        return decode(read_rest(file, limit))


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(f"the file is too large: the limit is {limit / 1e6:g} MB")


def read_rest(file: BinaryIO, limit: int) -> bytes:
    """What is left of `file`, or a ValueError if it has more than `limit` bytes."""
    check_size(os.fstat(file.fileno()).st_size, limit)
    data = bytearray()
    while block := file.read(_BLOCK_BYTES):  # a pipe or a device does not know its size
        data += block
        check_size(len(data), limit)
    return bytes(data)


def decode(data: bytes, *, whole: bool = True) -> str:
    """`data` as `read_text` gives it. Unless it is `whole`, it may stop in the middle of a character."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(data, whole)
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8-sig"):
            raise ValueError(f"the file is not text, or is {encoding.upper()} text that is cut short") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if _BINARY.search(text):
        raise ValueError("the file is not text: save it as plain text, or a table as CSV")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: Path) -> None:
    """Fail now, before the work, if `path` could not be written afterwards."""
    folder, cause = Path(os.path.realpath(path)).parent, None
    if path.is_dir():
        cause = "it is a folder"
    elif path.exists() and not os.access(path, os.W_OK):
        cause = "permission denied"
    elif _is_device(path):
        return
    elif not folder.is_dir():
        cause = "its folder does not exist"
    elif not os.access(folder, os.W_OK):
        cause = "permission denied in its folder"
    if cause:
        raise ValueError(f"cannot write {str(path)!r}: {cause}")


def _is_device(path: Path) -> bool:
    """Whether `path` is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def atomically(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path to write to, which replaces the file at `path` once the block succeeds.

    No reader sees half a file, and a failure leaves the old one and nothing else. The new file keeps the old
    one's permissions, and its owner and group where the system allows. A symbolic link is written through.
    """
    path = Path(path)
    check_writable(path)
    if _is_device(path):
        yield path
        return
    target = path.resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        _create_like(temporary, target)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):  # there is no old file, or this file system has no permissions
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if error.errno and str(error.filename or temporary) == str(temporary):
            raise OSError(error.errno, error.strerror, str(path)) from None  # under the name that the user knows
        raise
    finally:
        temporary.unlink(missing_ok=True)


def _create_like(temporary: Path, target: Path) -> None:
    """Create `temporary`, from the start no more open to others than `target` is."""
    if not target.exists():
        temporary.touch(exist_ok=False)
        return
    old = target.stat()
    temporary.touch(stat.S_IRUSR | stat.S_IWUSR, exist_ok=False)
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(temporary, owner, group)
    with suppress(OSError):
        shutil.copystat(target, temporary)  # this carries access lists over too
        temporary.chmod(old.st_mode | stat.S_IRUSR | stat.S_IWUSR)
