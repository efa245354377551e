"""What arithmetic on long numbers will cost, in the steps that the limit 'work' counts.

A step is about a microsecond, or a word of memory. The constants are empirical, and good to a small factor.
"""

from collections.abc import Iterable

from flint import arb, ctx, fmpq

from uqverify import limits
from uqverify.arithmetic.numbers import Number


def length(numbers: Iterable[Number]) -> int:
    """The bits in the longest. Closed forms count for nothing: they have a limit of their own."""
    return max(
        (x.height_bits() if isinstance(x, fmpq) else ctx.prec * isinstance(x, arb) for x in numbers),
        default=0,
    )


def steps(operations: int, bits: int) -> int:
    """For that many products of numbers with that many bits."""
    # Past a megabit, products take little more than linear time.
    each = 0.5 + (min(bits, 2**20) / 4000) ** 1.5
    return operations * int(16 * each) * max(1, bits >> 20) // 16


def require_steps(operations: int, bits: int, what: str) -> None:
    limits.require("work", steps(operations, bits), f"the work for {what}")


def require_memory(count: int, bits: int, what: str) -> None:
    """For that many numbers held at once, each made by a few passes over its words."""
    limits.require("work", count * bits // 16, f"the work for {what}")
