"""Results on disk, so that a second run need not import a property library. No fault of the cache is an error."""

import hashlib
import json
import os
import sys
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from eros.files import write_bytes
from eros.findings import InvalidInput

MOST_FILES = 2000
_ALLOWANCE = 100  # files that one process may add: samples of an uncertain pressure never come again
_added = count()


def folder() -> Path:
    if chosen := os.environ.get("EROS_CACHE"):
        return Path(chosen, "curves")
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or ("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    return Path(base).expanduser() / "eros" / "curves"


@cache
def version(library: str) -> str | None:
    """That of an installed library, without importing it."""
    from importlib import metadata

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


@cache
def _source() -> bytes:
    """A digest of this package's code, so that no result outlives the code that gave it."""
    files = sorted(Path(__file__).parent.rglob("*.py")) or [Path(__file__)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _digest(text: str) -> str:
    return hashlib.sha256(_source() + text.encode(errors="replace")).hexdigest()


def load(key: str) -> Any:
    """What was stored, or None. A file's first line is a checksum of its key and of the rest."""
    with suppress(OSError, RuntimeError, ValueError):
        checksum, _, text = (folder() / f"{_digest(key)}.curve").read_text("ascii").partition("\n")
        if checksum == _digest(key + text):
            return json.loads(text)
    return None


def store(key: str, data: Any) -> None:
    if next(_added) >= _ALLOWANCE:
        return
    with suppress(OSError, RuntimeError, ValueError, InvalidInput):
        text, place = json.dumps(data), folder()
        place.mkdir(parents=True, exist_ok=True)
        write_bytes(place / f"{_digest(key)}.curve", f"{_digest(key + text)}\n{text}".encode())
        if len(files := [name for name in os.listdir(place) if name.endswith(".curve")]) > MOST_FILES:
            for name in sorted(files, key=lambda name: (place / name).stat().st_mtime)[: MOST_FILES // 2]:
                (place / name).unlink()
