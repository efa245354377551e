"""The files that a model reads while it runs, which must stay as they were when the study began."""

import time
from collections.abc import Iterable
from pathlib import Path

from uqverify.runs.failures import HaltError
from uqverify.runs.sources import digest

# File systems round times, so a second edit this soon after a first may leave the status as it was.
_SETTLED_SECONDS = 2


class Watch:
    """The digests of some files. A file is read again only if its status has changed, or is very recent."""

    def __init__(self, digests: dict[Path, str]) -> None:
        self.digests = digests
        self._settled: dict[Path, tuple[int, ...]] = {}

    @classmethod
    def of(cls, files: Iterable[Path]) -> "Watch":
        return cls({file: digest(file) for file in files})

    def changed(self) -> Path | None:
        """The first file that is missing or has other contents."""
        for file, expected in self.digests.items():
            try:
                status = file.stat()
            except OSError:
                return file
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            if self._settled.get(file) == stamp:
                continue
            settled = time.time() - status.st_ctime > _SETTLED_SECONDS
            if digest(file) != expected:
                return file
            if settled:
                self._settled[file] = stamp
        return None

    def require_unchanged(self) -> None:
        if file := self.changed():
            raise HaltError(
                f"{file} changed while the study ran, so the runs under way are not used. "
                "Start the study again, and leave the model's files alone until it ends."
            )
