"""The file in which a batch keeps its outcomes as they come.

The first line names the format. Each further line is a CRC-32, a key and JSON: first the batch's identity, then the
outcome of each chunk under its number, and `finished` at the end. Lines are only ever appended, and one that fails its
check is passed over, so a kill at any byte costs no more than that line.
"""

import json
import os
import re
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from errno import EACCES, EAGAIN
from typing import BinaryIO
from zlib import crc32

from eros.files import is_device, obstacle
from eros.findings import Place, invalid, listing, log_note

CHECKPOINT_VERSION = 1
_NAME = b"eros checkpoint "
_FIRST_LINE = b"%s%d\n" % (_NAME, CHECKPOINT_VERSION)
_SYNC_SECONDS = 5.0  # the most that a power cut can cost; a kill costs nothing that was written


def _line(key: str, text: str) -> bytes:
    body = f"{key} {text}\n".encode()
    return b"%08x %s" % (crc32(body), body)


def _parsed(line: bytes) -> tuple[str, str]:
    """The key and the JSON, both empty if the line is damaged."""
    key, _, text = line[9:].decode(errors="replace").partition(" ")
    return (key, text) if line[:9] == b"%08x " % crc32(line[9:]) else ("", "")


_LAST_LINE = _line("finished", "true")


def is_finished(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        file.seek(-len(_LAST_LINE), os.SEEK_END)
        return file.read() == _LAST_LINE
    return False


class Checkpoint:
    """`kept` has the place in the file of each outcome that an earlier run left."""

    def __init__(self, path: str, identity: Mapping[str, str], resume: bool) -> None:
        self.path, self.place, self.synced = path, Place(path), time.monotonic()
        self.kept: dict[int, int] = {}
        if cause := obstacle(path) or (is_device(path) and "This is not a file."):
            raise invalid("unwritable", self.place, cause, "Give --checkpoint another path.")
        with self._reporting():
            self.file = self._opened()
            try:
                self._begin(identity, resume)
            except BaseException:
                self.file.close()
                raise
        self.is_empty = not self.kept

    def outcome(self, chunk: int) -> str:
        with self._reporting():
            self.file.seek(self.kept.pop(chunk))
            return _parsed(self.file.readline())[1]

    def add(self, chunk: int, outcome: str) -> None:
        self.is_empty = False
        self._append(_line(str(chunk), outcome))

    def finish(self) -> None:
        self._append(_LAST_LINE)

    def close(self) -> None:
        with suppress(OSError):  # a write that failed has been reported
            self.file.close()
            if self.is_empty:
                os.remove(self.path)

    def _opened(self) -> BinaryIO:
        file = open(self.path, "a+b")  # noqa: SIM115
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # unlike flock, forked workers do not hold it
            except OSError as problem:
                if problem.errno in (EACCES, EAGAIN):  # otherwise the file system has no locks
                    file.close()
                    message, fix = "Another batch is writing this checkpoint.", "Wait for it, or choose another output."
                    raise invalid("checkpoint", self.place, message, fix) from None
        return file

    def _begin(self, identity: Mapping[str, str], resume: bool) -> None:
        stored, end, was_finished = self._read()
        if resume and stored is not None:
            if changes := _changes(stored, identity):
                message = (
                    f"This batch cannot be resumed, as it is not the one that was begun: {listing(changes, most=6)}."
                )
                raise invalid("changed", self.place, message, "Undo the change, or leave --resume out to start afresh.")
            self.file.truncate(end)
            return
        if resume:
            log_note("fresh-start", self.path, "There is nothing to resume.", "The batch starts from its beginning.")
        elif self.kept and not was_finished:
            self.file.close()
            os.replace(self.path, aside := _free_name(self.path))
            self.file = self._opened()
            message = f"An unfinished batch was here, and was moved to {aside}. This one starts afresh."
            log_note("fresh-start", self.path, message, f"To go on with that one, add --resume --checkpoint {aside}.")
        self.kept = {}
        self.file.truncate(0)
        self._append(_FIRST_LINE + _line("identity", json.dumps(identity)))

    def _read(self) -> tuple[dict[str, str] | None, int, bool]:
        """The stored identity, where the last sound outcome ends, and whether the batch was finished."""
        self.file.seek(0)
        first = self.file.readline(100)
        if not _FIRST_LINE.startswith(first):
            if version := re.fullmatch(_NAME + rb"(\d+)\n", first):
                message = f"The checkpoint is in format {int(version[1])}, and this eros reads {CHECKPOINT_VERSION}."
                raise invalid("newer-format", self.place, message, "Upgrade eros, or delete the file.")
            message = "This file is not a checkpoint, and would be written over."
            raise invalid("overwrite", self.place, message, "Give --checkpoint another path.")
        key, identity = _parsed(self.file.readline())
        if key != "identity":
            return None, 0, False
        start = end = self.file.tell()
        for line in self.file:
            if (key := _parsed(line)[0]).isdecimal():
                self.kept[int(key)], end = start, start + len(line)
            start += len(line)
        return json.loads(identity), end, key == "finished"

    def _append(self, data: bytes) -> None:
        with self._reporting():
            self.file.seek(0, os.SEEK_END)
            self.file.write(data)
            self.file.flush()
            if time.monotonic() - self.synced > _SYNC_SECONDS:
                os.fsync(self.file.fileno())
                self.synced = time.monotonic()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            message = f"The checkpoint cannot be kept: {problem.strerror}."
            fix = "Mend that and add --resume, or give --checkpoint another path."
            raise invalid("unwritable", self.place, message, fix) from None


def _free_name(path: str) -> str:
    number = 1
    while os.path.lexists(f"{path}.{number}"):
        number += 1
    return f"{path}.{number}"


def _changes(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    changes = []
    for label in {**now, **before}:
        old, new = before.get(label, "not given"), now.get(label, "not given")
        if old != new:
            is_legible = max(len(old), len(new)) <= 60 and not re.search("[0-9a-f]{12}", f"{old} {new}")
            changes.append(f"{label} was {old}, and is now {new}" if is_legible else f"{label} has changed")
    return changes
