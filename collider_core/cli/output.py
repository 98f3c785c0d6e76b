"""Where the command's tables, messages and progress go."""

import codecs
import io
import os
import sys
import threading
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from collider_core.tools.files import atomically, check_writable

_NOT_CSV = (".png", ".pdf", ".svg", ".jpg", ".nc", ".h5", ".hdf5", ".npy", ".npz", ".xlsx", ".json")
_SPELLINGS = {"−": "-", "²": "^2", "³": "^3", "≤": "<=", "≥": ">=", "…": "...", "·": "*", "×": "x", "√": "sqrt"}
# Work shorter than this shows no bar.
_QUIET_SECONDS = 1.0
# How often the bar is redrawn: smoothly on a terminal, and seldom where each drawing stays in a log.
_TERMINAL_SECONDS, _LOG_SECONDS = 0.2, 2.0


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """A character that the stream's encoding lacks, in ASCII."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    spelling = name.split()[-1].lower() if name.startswith("GREEK") else ascii(character)[1:-1]
    return _SPELLINGS.get(character, spelling), error.start + 1


def tolerate_any_encoding() -> None:
    """Let no message fail for a character, on a stream in ASCII or a Windows code page."""
    codecs.register_error("collider-spelling", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="collider-spelling")


def say(message: str) -> None:
    """One line on standard error, if that is still there."""
    if sys.stderr is not None:
        with suppress(OSError):
            print("collider:", *message.split(), file=sys.stderr, flush=True)


def note_cautions(label: str, cautions: tuple[str, ...], notes: dict[str, Any]) -> None:
    """Say a result's `cautions`, and add them to the `notes` of its table."""
    if cautions:
        notes[f"caution on {label}"] = " ".join(cautions)
        say(f"warning: {label}: {' '.join(cautions)}")


@contextmanager
def warnings_in_one_line() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: say(f"warning: {message}")  # type: ignore[assignment]
        yield


def check_output(path: Path | None, binary: str = "") -> None:
    """Refuse, before any work, a file that cannot be written or whose name promises another format."""
    if path is None:
        if sys.stdout is None:
            raise ValueError("standard output is closed: name a file with -o")
        return
    if (suffix := path.suffix.lower()) in _NOT_CSV and suffix != binary:
        endings = f".csv or {binary}" if binary else ".csv"
        raise ValueError(f"this command writes CSV, not {suffix}: name a file that ends in {endings}")
    check_writable(path)


def abandon_stdout() -> None:
    """Drop what standard output could not take, or Python would try again as it exits, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def emit(table: str, path: Path | None) -> None:
    """Write `table` to `path`, or to standard output. Unless that is a terminal, it is UTF-8 on every system."""
    if path is not None:
        with atomically(path) as temporary:
            temporary.write_text(table, encoding="utf-8")
        return
    try:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.flush()
            data = memoryview(table.encode())
            while data:  # an unbuffered stream may take only a part
                data = data[sys.stdout.buffer.write(data) :]
        else:
            sys.stdout.write(table)
        sys.stdout.flush()
    except OSError as error:
        abandon_stdout()
        raise OSError(error.errno, error.strerror, "standard output") from None


def columns_of(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row.get(name) for row in rows] for name in rows[0]}


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that drives a bar on standard error. The first call says where the work starts.

    The bar appears only if the work is long, and its clock runs during a long step too.
    """
    interval = _TERMINAL_SECONDS if sys.stderr is not None and sys.stderr.isatty() else _LOG_SECONDS
    options = {"delay": _QUIET_SECONDS, "mininterval": interval, "miniters": 0, "smoothing": 0}
    bar = tqdm(unit=unit, file=sys.stderr, disable=sys.stderr is None, **options)
    lock, finished = threading.Lock(), threading.Event()

    def advance(done: int, total: int) -> None:
        with lock, suppress(OSError):
            if bar.total is None:
                bar.total, bar.initial, bar.n, bar.last_print_n = total, done, done, done
            bar.update(done - bar.n)

    def tick() -> None:
        while not finished.wait(_QUIET_SECONDS):
            with lock, suppress(OSError):
                if bar.total is not None:  # until then the input is being checked, and may yet be refused in one line
                    bar.update(0)

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield advance
    finally:
        finished.set()
        # Ctrl-C while this thread draws leaves it holding tqdm's own lock, for which `tick` then waits for ever.
        held = lock.acquire(timeout=_QUIET_SECONDS)
        with suppress(OSError):
            bar.close()
        if held:
            lock.release()
