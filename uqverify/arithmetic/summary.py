"""The one-line `repr` of a result, whose length does not grow with the result."""

from collections.abc import Sequence

_MOST_PARTS = 6


def summary(result: object, parts: Sequence[str]) -> str:
    """The result's class and its first few parts, in angle brackets."""
    shown = [shortened(part, 120) for part in parts[:_MOST_PARTS]]
    if len(parts) > _MOST_PARTS:
        shown.append(f"and {len(parts) - _MOST_PARTS:,} more")
    return f"<{type(result).__name__} {', '.join(shown)}>"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 4] + " ..."
