"""Progress on standard error. Work that ends quickly shows none."""

import sys
import time

# Seconds before the first line and between lines: a terminal's line is redrawn, and a log's are kept.
TERMINAL, LOG = (1.0, 0.2), (5.0, 30.0)


class Progress:
    """Counts the runs of one stage of a study, and shows the count from time to time."""

    def __init__(self, shown: bool = True) -> None:
        self.shown = shown and sys.stderr is not None
        self.terminal = self.shown and sys.stderr.isatty()
        delay, self.interval = TERMINAL if self.terminal else LOG
        self.due, self.width = time.monotonic() + delay, 0
        self.stage("")

    def stage(self, label: str) -> None:
        self.label, self.start = label, time.monotonic()
        self.done = self.reused = self.total = self.requests = 0

    def expect(self, runs: int) -> None:
        """A method that asks more than once is searching, so its total is not known."""
        self.total, self.requests = self.total + runs, self.requests + 1

    def advance(self, done: int = 0, reused: int = 0) -> None:
        self.done, self.reused = self.done + done + reused, self.reused + reused
        if self._is_due():
            self._write(self._line(time.monotonic() - self.start)[:79])

    def report(self, state: str) -> None:
        """Show the state of work that is not counted in runs."""
        if self._is_due():
            self._write(f"{self.label}: {state} in {_clock(time.monotonic() - self.start)}"[:79])

    def _is_due(self) -> bool:
        now = time.monotonic()
        if not self.shown or now < self.due:
            return False
        self.due = now + self.interval
        return True

    def close(self) -> None:
        if self.width:
            self._write("")

    def _line(self, seconds: float) -> str:
        is_total_known = self.requests == 1
        made = self.done - self.reused
        line = f"{self.label}: {self.done:,}"
        if is_total_known:
            line += f" of {self.total:,}"
        line += " runs"
        if self.reused:
            line += f" ({self.reused:,} reused)"
        line += f" in {_clock(seconds)}"
        if is_total_known and made and self.done < self.total:
            line += f", about {_clock(seconds / made * (self.total - self.done))} left"
        return line

    def _write(self, line: str) -> None:
        try:
            sys.stderr.write(f"\r{line:{self.width}}\r" if self.terminal else f"{line}\n")
            sys.stderr.flush()
        except (OSError, ValueError):
            self.shown = False
        if self.terminal:
            self.width = len(line)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
