"""One exchange at a time with a child process, which may hang, die, flood or talk nonsense."""

import json
import select
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple

from uqverify import limits
from uqverify.checks.protocol.replies import parse_reply

HANGS = "the subject hangs"
DIES = "the subject dies"
OUT_OF_TURN = "the subject replies out of turn"

_LOG_BYTES = 4000
_LOG_LINES = 20


class BreakdownError(Exception):
    """The subject broke the protocol, and must be restarted. `symptom` is the kind, and the message the detail."""

    def __init__(self, symptom: str, detail: str, log: str = "") -> None:
        super().__init__(detail)
        self.symptom, self.log = symptom, log


class Pipes(NamedTuple):
    """A child's three streams. `status(seconds)` waits for its exit status, and is None if it still runs."""

    requests: IO[bytes]
    replies: IO[bytes]
    log: IO[bytes]
    status: Callable[[float], int | None]


class Channel:
    """Requests and replies as lines of JSON. The end of the child's log is kept, to say why it died."""

    def __init__(self, pipes: Pipes) -> None:
        self._pipes = pipes
        self._log_tail = b""
        self._logged = self._logged_before_request = 0
        self._exchange_thread: threading.Thread | None = None
        self._log_thread = threading.Thread(target=self._read_log, daemon=True)
        self._log_thread.start()

    def _read_log(self) -> None:
        with suppress(OSError, ValueError), self._pipes.log as log:
            while chunk := log.read1(2**16):  # type: ignore[attr-defined]
                self._log_tail = (self._log_tail + chunk)[-_LOG_BYTES:]
                self._logged += len(chunk)

    def last_lines(self) -> str:
        """The end of what the child has logged since its last request."""
        # The log has a pipe of its own, whose reader may lag behind the reply.
        with suppress(OSError, ValueError):
            for _ in range(50):
                if not select.select([self._pipes.log], [], [], 0)[0]:
                    break
                time.sleep(0.002)
        time.sleep(0.001)
        older = max(0, len(self._log_tail) - (self._logged - self._logged_before_request))
        return "\n".join(self._log_tail[older:].decode("utf-8", "replace").strip().splitlines()[-_LOG_LINES:])

    def exchange(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        """The reply to a request. Raises `BreakdownError` if no reply with its id comes in that time."""
        most = limits.limit("reply_bytes")
        if self._exchange_thread is not None:
            self._logged_before_request = self._logged
        line = self._write_and_read(json.dumps(request).encode() + b"\n", seconds, most + 1)
        if len(line) > most:
            advice = f"the limit 'reply_bytes' of {most:,}; {limits.variable('reply_bytes')} raises it"
            raise BreakdownError("the subject floods its output", f"its reply went past {advice}")
        if not line:
            raise BreakdownError(DIES, self._how_it_ended(), self.last_lines())
        text = line.decode("utf-8-sig", "replace").strip()
        try:
            reply = parse_reply(text)
        except ValueError:
            detail = f"it printed {text[:80]!r}, which is no JSON object. Logs belong on standard error"
            raise BreakdownError("the subject prints something that is no reply", detail) from None
        if reply.get("id") != request["id"] or isinstance(reply["id"], bool):
            found = f"the id {str(reply['id'])[:20]}" if "id" in reply else "no id"
            raise BreakdownError(OUT_OF_TURN, f"its reply to request {request['id']} has {found}")
        return reply

    def _write_and_read(self, data: bytes, seconds: float, longest: int) -> bytes:
        """Send `data`, and return the next line that is not blank, or nothing if the child has ended.

        Writing can block as well as reading, so both are done in a thread. Ending the child frees it.
        """
        lines: list[bytes] = []

        def write_and_read() -> None:
            with suppress(OSError, ValueError):
                self._pipes.requests.write(data)
                self._pipes.requests.flush()
            with suppress(OSError, ValueError):
                line = self._pipes.replies.readline(longest)
                while line.isspace() and len(line) < longest:
                    line = self._pipes.replies.readline(longest)
                lines.append(line)

        self._exchange_thread = threading.Thread(target=write_and_read, daemon=True)
        self._exchange_thread.start()
        if not self._is_blocked(seconds):
            return b"".join(lines)
        if self._pipes.status(0) is not None:
            return b""
        detail = f"no reply came in {seconds:g} s. Is its output flushed? --timeout waits longer"
        raise BreakdownError(HANGS, detail, self.last_lines())

    def _is_blocked(self, seconds: float) -> bool:
        """Whether the last exchange is still unfinished after a wait of that long."""
        if self._exchange_thread is None:
            return False
        self._exchange_thread.join(seconds)
        return self._exchange_thread.is_alive()

    def _how_it_ended(self) -> str:
        status = self._pipes.status(1)
        if status is None:
            how = "it closed its output"
        elif status >= 0:
            how = f"it ended with status {status}"
        else:
            how = f"it was ended by signal {-status}"
        self._log_thread.join(0.5)
        if log := self._log_tail.decode("utf-8", "replace").strip():
            how += f", after printing: {log.splitlines()[-1].strip()[-400:]}"
        return how

    def end_input(self) -> None:
        """Close the child's input, and give it a second to end by itself."""
        if not self._is_blocked(0):
            with suppress(OSError):
                self._pipes.requests.close()
            self._pipes.status(1)

    def close(self) -> None:
        """Close the pipes, once the child is gone. Those that a thread still waits on are left to it."""
        if not self._is_blocked(1):
            for pipe in (self._pipes.requests, self._pipes.replies):
                with suppress(OSError):
                    pipe.close()
