"""R's statmod. `gauss.quad.prob` gives rules for the law itself, but a beta law lies on [0, 1]."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from uqverify.conformance.adapters.calls import Request
from uqverify.conformance.adapters.relay import Relay
from uqverify.conformance.adapters.spellings import library_laws

_SCRIPT = Path(__file__).with_name("programs") / "statmod_rules.R"
_LIST_MISSING = 'cat(Filter(function(name) !nzchar(system.file(package = name)), c("statmod", "jsonlite")))'


def _arguments(request: Request) -> dict[str, Any] | None:
    """Those of the script's `gauss_rule`."""
    if request["task"] != "gauss_rule" or not (laws := library_laws(request, "statmod", "statmod")):
        return None
    return {"n": request["nodes"], "dist": laws[0].function} | laws[0].named


class Statmod:
    """The subject. One R process answers all its requests."""

    def __init__(self) -> None:
        found = subprocess.run(["Rscript", "-e", _LIST_MISSING], capture_output=True, text=True, check=False)
        if missing := found.stdout.split():
            sys.exit(
                f"R lacks {' and '.join(missing)}. In R, run: install.packages(c({repr(missing)[1:-1]}))"
            )
        self._relay = Relay(["Rscript", str(_SCRIPT.with_name("statmod_main.R")), str(_SCRIPT)])
        self.versions = self._relay.exchange("versions")

    def answer(self, request: Request) -> dict[str, Any] | None:
        arguments = _arguments(request)
        return self._relay.exchange(json.dumps(arguments)) if arguments else None

    def reproducer(self, request: Request) -> str | None:
        """Shell lines that run the script and the call in R."""
        if not (arguments := _arguments(request)):
            return None
        listed = ", ".join(f"{name} = {json.dumps(value)}" for name, value in arguments.items())
        call = f"print(gauss_rule({listed}), digits = 17)"
        return f"Rscript - <<'END'\n{_SCRIPT.read_text('utf-8')}\n{call}\nEND"
