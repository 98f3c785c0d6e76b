"""A survey's file: NumPy's .npz, with a header in JSON and the Cholesky factor of the Fisher matrix."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from collider_core.observations.nodes import Nodes

_FORMAT, _VERSION = "collider-survey", 1
# Far more than any table or measurement unpacks to, and little enough to unpack at once.
_LARGEST = 200_000_000
ZIP_MARK = b"PK\x03\x04"


class Table(NamedTuple):
    """F = |factor · (scale × s)|², for a shape with the values s at the nodes."""

    header: dict[str, Any]
    nodes: Nodes
    scale: np.ndarray
    factor: np.ndarray  # upper triangular, with columns of length one


def encode(table: Table) -> bytes:
    """The file's contents. Half precision is enough for the factor: its roundings average out to 1e-4 of σ."""
    out = io.BytesIO()
    np.savez_compressed(
        out,
        header=np.frombuffer(json.dumps({"format": _FORMAT, "version": _VERSION, **table.header}).encode(), np.uint8),
        squeeze=table.nodes.squeeze,
        fold=table.nodes.fold,
        scale=table.scale,
        factor=table.factor[np.triu_indices(len(table.scale))].astype(np.float16),
    )
    return out.getvalue()


def unpack(data: bytes, wanted: Callable[[str], bool] = bool) -> dict[str, np.ndarray]:
    """The arrays in the contents of a .npz file. Those whose names are not `wanted` are left unread, and empty."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = {entry.filename[:-4]: entry for entry in archive.infolist() if entry.filename.endswith(".npy")}
            arrays, read = dict.fromkeys(entries, np.empty(0)), list(filter(wanted, entries))
            if sum(entries[name].file_size for name in read) <= _LARGEST:
                for name in read:
                    arrays[name] = np.load(io.BytesIO(archive.read(entries[name])), allow_pickle=False)
                return arrays
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, MemoryError) as error:
        raise ValueError(f"the file is truncated or damaged, or is not a .npz of plain arrays ({error})") from None
    raise ValueError(f"the file is too large: it unpacks to more than {_LARGEST // 10**6} MB")


def decode(data: bytes) -> Table:
    """The table in a file's contents, or a ValueError that says what is wrong with them."""
    arrays = unpack(data) if data.startswith(ZIP_MARK) else {}
    try:
        header = json.loads(arrays["header"].tobytes())
    except (KeyError, ValueError):
        header = None
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ValueError("the file is not a survey: make one with `collider survey`")
    if header.get("version") != _VERSION:
        raise ValueError(f"the survey has format version {header.get('version')}, but this release reads {_VERSION}")
    parts = [arrays.get(name, np.empty(0)) for name in ("squeeze", "fold", "scale", "factor")]
    squeeze, fold, scale, packed = parts
    size = squeeze.size * fold.size
    sound = all(part.ndim == 1 and part.dtype.kind == "f" and np.isfinite(part).all() for part in parts)
    if not (sound and size and scale.size == size and packed.size == size * (size + 1) // 2):
        raise ValueError("the survey's file is damaged: its arrays are missing, not finite, or of the wrong sizes")
    factor = np.zeros((size, size))
    factor[np.triu_indices(size)] = packed
    return Table(header, Nodes(squeeze, fold), scale, factor)
