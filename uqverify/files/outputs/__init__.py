"""What other programs print of a whole study: Dakota's log, and SALib's indices. Numbers are kept as text."""

from pathlib import Path

from uqverify.errors import InputError, about
from uqverify.files.outputs.dakota_log import DakotaLog, is_dakota_log, read_dakota_log
from uqverify.files.outputs.salib import SALibResult, read_salib
from uqverify.files.text import decode, read_bytes, read_text

_START_BYTES = 100_000


def read_if_dakota_log(path: Path) -> DakotaLog | None:
    """None for any other file, even one that is no text or cannot be read: its own reader will say so."""
    if not path.is_file():
        # A pipe can be read only once.
        return None
    with about(str(path)):
        data = read_bytes(path)
        # Without its zero bytes, UTF-16 shows the same signs.
        if not is_dakota_log(data[:_START_BYTES].replace(b"\0", b"").decode("ascii", "ignore")):
            return None
        return read_dakota_log(decode(data, path))


def read_output(path: Path) -> DakotaLog | SALibResult:
    """The file as the one or the other, by its content."""
    with about(str(path)):
        text = read_text(path)
        if is_dakota_log(text):
            return read_dakota_log(text)
        if result := read_salib(text):
            return result
        raise InputError(
            "is neither a log of Dakota nor a result of SALib with S1 or ST. Save all that Dakota prints "
            "(dakota -i study.in -o study.log), or what SALib's analyze prints with print_to_console=True."
        )
