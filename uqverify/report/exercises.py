"""Marking the exercises of a lesson."""

from typing import Any

import sympy

from uqverify.arithmetic.threads import released
from uqverify.errors import InputError
from uqverify.model.arguments import is_collection, wrong_type
from uqverify.model.binding import parameter

# Three significant digits are always within this share of the value.
_THREE_DIGITS = sympy.Rational(5, 1000)


def mark(answer: Any, right: Any, hint: str) -> str:
    """Say whether the answer to an exercise is right, without giving the right one away.

    A whole number must be given exactly, and any other to three digits.

    Parameters
    ----------
    answer : object
        The reader's answer, or None if there is none yet.
    right : number, str, list of them, or callable
        The right answer, or a function that tests an answer.
    hint : str
        What to tell a reader whose answer is wrong.

    Returns
    -------
    str
        What to tell the reader.

    Examples
    --------
    >>> mark(None, 3, "Count them."), mark("1/3", 0.333, "Divide."), mark(4, 3, "Count them.")
    ('Not answered yet. Replace None with your answer, and run this again.', 'Right.', 'Not yet. Count them.')
    """
    if not callable(right):
        _require_comparable(right)
    if answer is None:
        return "Not answered yet. Replace None with your answer, and run this again."
    try:
        is_right = released()(right)(answer) if callable(right) else _same(answer, right)
        return "Right." if is_right else f"Not yet. {hint}"
    except InputError as error:
        return f"Not yet: {error}"
    except (TypeError, ValueError):
        return f"Not yet: {answer!r} is not the kind of answer that is asked for. {hint}"


def _require_comparable(right: Any) -> None:
    """A fault in the exercise must not be blamed on the reader."""
    if isinstance(right, list | tuple):
        for entry in right:
            _require_comparable(entry)
    elif not isinstance(right, str):
        try:
            parameter(right)
        except InputError:
            raise wrong_type("right", "a number, a list of numbers, a word or a function", right) from None


def _same(answer: Any, right: Any) -> bool:
    if isinstance(right, str):
        return str(answer).strip().lower() == right.lower()
    if isinstance(right, list | tuple):
        if not is_collection(answer):
            raise TypeError(answer)
        return all(_same(given, entry) for given, entry in zip(answer, right, strict=True))
    given, true = parameter(answer), parameter(right)
    if not (given.is_number and given.is_finite):
        raise TypeError(answer)
    return bool(abs(given - true) <= (0 if true.is_Integer else _THREE_DIGITS * abs(true)))
