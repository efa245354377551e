"""Textbook rules from NumPy and SciPy, ways to spoil them, and their verdicts."""

import itertools
import math

import mpmath
import numpy as np
from gmpy2 import mpfr
from scipy import special

import uqverify as uq
from uqverify.checks.core.precision import Measured, reals
from uqverify.checks.quantities.rule.data import RuleData

NORMAL, UNIFORM, EXPONENTIAL = uq.Normal(0, 1), uq.Uniform(-1, 1), uq.Exponential(scale=1)

# For Uniform(-1, 1), of degrees 1, 2, 3 and 5.
TRAPEZOID = np.array([-1.0, 0, 1]), np.array([1, 2, 1]) / 4
RADAU = np.array([-1, 1 / 3]), np.array([1, 3]) / 4
SIMPSON = np.array([-1.0, 0, 1]), np.array([1, 4, 1]) / 6
BOOLE = np.linspace(-1, 1, 5), np.array([7, 32, 12, 32, 7]) / 90


def hermite(size):
    x, w = special.roots_hermitenorm(size)
    return x, w / w.sum()


def legendre(size):
    x, w = special.roots_legendre(size)
    return x, w / 2


def laguerre(size, shape=1):
    x, w = special.roots_genlaguerre(size, shape - 1)
    return x, w / w.sum()


def jacobi(size, a, b):
    """For Beta(a, b) on (0, 1)."""
    x, w = special.roots_jacobi(size, b - 1, a - 1)
    return (x + 1) / 2, w / w.sum()


def grid(*rules):
    nodes, weights = (list(itertools.product(*part)) for part in zip(*rules, strict=True))
    return np.array(nodes), np.array([*map(math.prod, weights)])


def cross(axes):
    """Of degree 3 for standard normals: two points on each axis."""
    return np.vstack([np.eye(axes), -np.eye(axes)]) * axes**0.5, np.full(2 * axes, 0.5 / axes)


def moved(rule, shift=0, stretch=1, mass=1):
    return shift + rule[0] * stretch, rule[1] * mass


def typo(rule, row, column, by):
    """The weights are the last column."""
    rows = np.column_stack(rule)
    rows[row, column] += by
    return rows[:, :-1], rows[:, -1]


def noisy(rule, size=1e-8):
    x, w = rule
    return x + size * np.sin(1 + 5 * np.arange(x.size)).reshape(x.shape), w


def rounded(rule, decimals):
    return tuple(np.round(part, decimals) for part in rule)


def table(rule):
    x, w = rule
    return RuleData.of(list(np.reshape(x, (len(w), -1)).T), w)


def column(entries, error):
    """Every entry has that error, and eps is 2^-20, so that no precision is inferred."""
    values, index = np.unique(np.array(entries, dtype=float), return_inverse=True)
    return Measured(reals(map(mpfr, values)), reals(mpfr(error) for _ in values), index, 9, mpfr(2.0**-20))


def check(rule, laws, claim=None, free_mass=False):
    """`claim` is a degree, or "gauss"."""
    options = {"gauss": True} if claim == "gauss" else {"degree": claim}
    return uq.check_rule(*rule, laws, normalize=free_mass, **options)


def codes(verdict):
    return [cause.code for cause in verdict.causes]


def said(code, *arguments, **options):
    """The messages of a rule's causes, if the first has that code."""
    causes = check(*arguments, **options).causes
    return " ".join(cause.message for cause in causes) if causes and causes[0].code == code else ""


def to_digits(numbers, digits):
    if digits == "float32":
        return np.array([*map(float, numbers)], dtype=np.float32)
    return np.array([float(mpmath.nstr(x, digits)) for x in numbers])


def floats(rule):
    return [np.array([*map(float, part)]) for part in rule]
