import re
import tempfile
from pathlib import Path

import openturns as ot


def with_warnings(run):
    """The reply of `run()`, with the warnings that OpenTURNS writes to its own log, which Python's do not see."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "openturns.log"
        ot.Log.SetFile(str(log))
        reply = run()
        ot.Log.Flush()
        warned = re.findall(r"WRN - (?!\(previous message)([^\x1b\n]+)", log.read_text("utf-8", "replace"))
    return reply | {"warnings": warned} if warned else reply
