"""Puts requests to a subject, restarts it when it breaks down, and knows when to stop trying."""

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from uqverify.checks.core.verdict import Status
from uqverify.checks.protocol.requests import Reply, Request, family_of
from uqverify.conformance.subjects.channel import HANGS, BreakdownError, Channel
from uqverify.conformance.subjects.launch import Subject
from uqverify.conformance.subjects.serve import ABOUT, REPRODUCER
from uqverify.errors import InputError

TIMEOUT = 20.0

# A breakdown is a strike, and a hang two. These many end a check; a task or a subject that never answered; the audit.
_CHECK, _TASK, _SILENT, _ALL = 4, 6, 4, 80
_FULL_WAITS = 2
_START_SECONDS, _IMPORT_SECONDS = 5, 120


class Answer(NamedTuple):
    """A reply, or else the status of the case and why."""

    reply: Reply | None
    status: Status = "pass"
    symptom: str = ""
    reason: str = ""

    @classmethod
    def of(cls, reply: Reply) -> "Answer":
        if reply.get("unsupported"):
            return cls(None, "unsupported")
        if reply.get("error"):
            text = " ".join(str(reply["error"]).split())[:300]
            kind = text.partition(":")[0] if text.partition(":")[0].isidentifier() else "an error"
            return cls(None, "error", f"the subject raises {kind}", text)
        return cls(reply)


class Connection:
    """A context manager. The subject is started when it is first needed."""

    def __init__(self, subject: Subject, timeout: float = TIMEOUT) -> None:
        self.subject, self.timeout = subject, timeout
        self.versions: dict[str, str] = {}
        self._stack, self._count, self._hangs, self._slowest = ExitStack(), 0, 0, 0.0
        self._channel: Channel | None = None
        self._strikes: Counter[tuple[str, ...]] = Counter()
        self._answered: set[tuple[str, ...]] = set()

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, kind: Any, *_: Any) -> None:
        self.restart(gently=kind is None)

    def restart(self, gently: bool = True) -> None:
        channel, self._channel = self._channel, None
        try:
            if channel and gently:
                channel.hang_up()
        finally:
            self._stack.close()
        if channel:
            channel.release()

    def _exchange(self, request: Request, seconds: float) -> dict[str, Any]:
        try:
            if self._channel is None:
                self._channel = Channel(self._stack.enter_context(self.subject.started()))
                if self.subject.command:
                    # Its first reply waits for it to start, too.
                    seconds = max(seconds, min(self.timeout, _START_SECONDS))
                else:
                    self._introduce(self._channel)
            self._count += 1
            return self._channel.exchange({"id": self._count} | request, seconds)
        except BreakdownError:
            self.restart(gently=False)
            raise

    def _introduce(self, channel: Channel) -> None:
        try:
            told = channel.exchange({"id": 0, "task": ABOUT}, max(self.timeout, _IMPORT_SECONDS)).get(
                "versions"
            )
        except BreakdownError as error:
            if self._answered:
                raise
            raise InputError(f"the subject {self.subject.name} cannot be loaded: {error}") from None
        self.versions = {str(k): str(v) for k, v in told.items()} if isinstance(told, dict) else {}

    def ask(self, request: Request) -> Answer:
        scopes = (), (request["task"],), (request["task"], family_of(request))
        for scope, (most, if_silent) in zip(
            scopes, ((_ALL, _SILENT), (_ALL, _TASK), (_CHECK, _CHECK)), strict=True
        ):
            if self._strikes[scope] >= (most if scope in self._answered else if_silent):
                return Answer(None, "skipped", reason="not asked, since the subject kept breaking down")
        # The run fails anyway after a few hangs, and each would cost the whole timeout.
        hurried = self._hangs >= _FULL_WAITS
        began = time.monotonic()
        try:
            reply = self._exchange(
                request, min(self.timeout, 1 + 5 * self._slowest) if hurried else self.timeout
            )
        except BreakdownError as error:
            self._hangs += error.symptom == HANGS
            self._strikes.update(dict.fromkeys(scopes, 1 + (error.symptom == HANGS)))
            if hurried and error.symptom == HANGS and 1 + 5 * self._slowest < self.timeout:
                return Answer(None, "skipped", reason="no quick reply, from a subject that has hung before")
            return Answer(None, "error", error.symptom, str(error))
        self._answered.update(scopes)
        self._slowest = max(self._slowest, time.monotonic() - began)
        return Answer.of(reply)

    def reproducer(self, requests: Sequence[Request]) -> str:
        """Lines that repeat these requests without uqverify."""
        told: list[dict[str, Any]] = [{}]
        if not self.subject.command:
            try:
                told = [self._exchange({"task": REPRODUCER, "request": r}, self.timeout) for r in requests]
            except BreakdownError:
                told = [{}]
        if all(reply.get("text") for reply in told):
            return "\n".join(str(reply["text"]) for reply in told)
        return self.subject.by_hand(requests, bool(told[-1].get("method")))


def answers(subject: Subject, requests: Sequence[Request], timeout: float) -> list[Answer]:
    """One worker's share."""
    with Connection(subject, timeout) as connection:
        return [*map(connection.ask, requests)]
