"""One exchange at a time with a child process, which may hang, die, flood or talk nonsense."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple

from uqverify import limits
from uqverify.checks.protocol.replies import parse_reply

_KEPT = 400


class BreakdownError(Exception):
    """The subject can no longer be trusted to be in step. `symptom` is the kind, and the message the detail."""

    def __init__(self, symptom: str, detail: str) -> None:
        super().__init__(detail)
        self.symptom = symptom


HANGS, OUT_OF_TURN = "the subject hangs", "the subject replies out of turn"


class Pipes(NamedTuple):
    """`status` gives the child's exit status, after waiting up to that many seconds; None if it still runs."""

    requests: IO[bytes]
    replies: IO[bytes]
    log: IO[bytes]
    status: Callable[[float], int | None]


class Channel:
    def __init__(self, pipes: Pipes) -> None:
        self.pipes, self.tail = pipes, b""
        self.talker: threading.Thread | None = None
        self.drain = threading.Thread(target=self._drain, daemon=True)
        self.drain.start()

    def _drain(self) -> None:
        with suppress(OSError, ValueError), self.pipes.log as log:
            while chunk := log.read1(2**16):  # type: ignore[attr-defined]
                self.tail = (self.tail + chunk)[-_KEPT:]

    def exchange(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        line, most = self._talk(json.dumps(request).encode() + b"\n", seconds), limits.limit("reply_bytes")
        if len(line) > most:
            advice = f"the limit 'reply_bytes' of {most:,}; {limits.variable('reply_bytes')} raises it"
            raise BreakdownError("the subject floods its output", f"its reply went past {advice}")
        if not line:
            raise BreakdownError("the subject dies", self._last_words())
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

    def _talk(self, data: bytes, seconds: float) -> bytes:
        """In a thread, since writing can block as well as reading. Ending the child frees it."""
        lines: list[bytes] = []
        room = limits.limit("reply_bytes") + 1

        def talk() -> None:
            with suppress(OSError, ValueError):
                self.pipes.requests.write(data)
                self.pipes.requests.flush()
            with suppress(OSError, ValueError):
                while (line := self.pipes.replies.readline(room)).isspace() and len(line) < room:
                    pass
                lines.append(line)

        self.talker = threading.Thread(target=talk, daemon=True)
        self.talker.start()
        self.talker.join(seconds)
        if self.talker.is_alive():
            if self.pipes.status(0) is not None:
                return b""
            raise BreakdownError(
                HANGS, f"no reply came in {seconds:g} s. Is its output flushed? --timeout waits longer"
            )
        return b"".join(lines)

    def _last_words(self) -> str:
        status = self.pipes.status(1)
        self.drain.join(0.5)
        said = [line.strip() for line in self.tail.decode("utf-8", "replace").splitlines() if line.strip()]
        how = (
            "closed its output"
            if status is None
            else f"ended with status {status}"
            if status >= 0
            else f"was ended by signal {-status}"
        )
        return f"it {how}" + (f", after printing: {said[-1]}" if said else "")

    def hang_up(self) -> None:
        """Give a sound subject the moment that it needs to end by itself."""
        if not (self.talker and self.talker.is_alive()):
            with suppress(OSError):
                self.pipes.requests.close()
            self.pipes.status(1)

    def release(self) -> None:
        """Once the child is gone. A pipe that a thread still waits on is left to that thread."""
        if self.talker:
            self.talker.join(1)
            if self.talker.is_alive():
                return
        for pipe in (self.pipes.requests, self.pipes.replies):
            with suppress(OSError):
                pipe.close()
