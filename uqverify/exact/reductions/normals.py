"""Fewer normals and lognormals.

Let g be the vector of the normal inputs and of the logarithms of the lognormal ones, and let the expression depend
on it only through the linear forms A g. Take A in reduced row echelon form, with r rows. The expression then keeps
its value if the r pivot variables are set to y = A g and the others to zero. The vector y is normal, with the
covariance A S A^T = L D L^T, so y = L w for independent normals w with the variances D.

All arithmetic is exact, and each pivot is proved not to be zero.
"""

from collections.abc import Mapping
from typing import TypeAlias

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import ONE, ZERO, Number, sign, to_sympy
from uqverify.errors import InputError, LimitError
from uqverify.exact.reductions.terms import Laws, LinearForm, connected, linear_forms, used_laws
from uqverify.model.laws.base import Gaussian
from uqverify.model.laws.lognormal import Lognormal
from uqverify.model.laws.normal import Normal
from uqverify.model.nataf import gaussian_covariance

Correlations: TypeAlias = Mapping[tuple[Expr, Expr], Expr]
Row: TypeAlias = dict[Expr, Number]

_MOST_TERMS = 300


class _UnprovedPivotError(ArithmeticError):
    """A pivot can be proved neither zero nor other than zero."""


def merge_normals(expr: Expr, laws: Laws, correlations: Correlations) -> tuple[Expr, Laws] | None:
    """The expression in as few independent normals and lognormals as its linear forms span.

    The result is None if some correlation cannot be removed.
    """
    gaussians = {x: law.gaussian for x, law in laws.items() if law.gaussian}
    if len(gaussians) < 2:
        return expr, laws
    logarithmic = frozenset(x for x in gaussians if gaussians[x].logarithmic)
    variables = {sympy.log(x) if x in logarithmic else x: x for x in gaussians}
    forms = linear_forms(expr, variables, logarithmic)
    replacements: dict[Expr, Expr] = {}
    new_laws = dict(laws)
    for links in connected((link, link) for link in [*map(tuple, forms), *correlations]):
        members = {x for link in links for x in link}
        if len(members) == 1:
            continue
        group = {x: gaussian for x, gaussian in gaussians.items() if x in members}
        pairs = {pair: value for pair, value in correlations.items() if pair[0] in members}
        lift = Atoms(_MOST_TERMS)
        try:
            rows = _echelon([form for form in forms if members.issuperset(form)], list(group), lift)
            if len(rows) == len(group) and not pairs:
                continue
            values, independent = _independent(rows, group, pairs, lift)
        except (TooLongError, _UnprovedPivotError, InputError, LimitError):
            if pairs:
                return None
            continue
        replacements |= {x: sympy.S.One if x in logarithmic else sympy.S.Zero for x in group} | values
        new_laws |= independent
    expr = expr.xreplace(replacements)
    return expr, used_laws(expr, new_laws)


def _echelon(forms: list[LinearForm], order: list[Expr], lift: Atoms) -> dict[Expr, Row]:
    """The reduced row echelon form, by Gauss-Jordan elimination. Each row is listed under its pivot variable."""
    rows: dict[Expr, Row] = {}
    for form in forms:
        if len(rows) == len(order):
            break
        row = _without_zeros({x: lift(coefficient) for x, coefficient in form.items()})
        for pivot, earlier in rows.items():
            row = _eliminated(row, pivot, earlier)
        if row:
            pivot = next(x for x in order if x in row)
            row = {x: entry / row[pivot] for x, entry in row.items()}
            rows = {x: _eliminated(earlier, pivot, row) for x, earlier in rows.items()} | {pivot: row}
    return {x: rows[x] for x in order if x in rows}


def _eliminated(row: Row, pivot: Expr, pivot_row: Row) -> Row:
    if pivot not in row:
        return row
    return _without_zeros(row | {x: row.get(x, ZERO) - row[pivot] * entry for x, entry in pivot_row.items()})


def _without_zeros(row: Row) -> Row:
    signs = {x: sign(entry) for x, entry in row.items()}
    if None in signs.values():
        raise _UnprovedPivotError
    return {x: entry for x, entry in row.items() if signs[x]}


def _independent(
    rows: dict[Expr, Row], group: dict[Expr, Gaussian], pairs: Correlations, lift: Atoms
) -> tuple[dict[Expr, Expr], Laws]:
    """Each pivot input as a function of new, independent inputs, and their laws."""
    covariances = {(x, x): lift(gaussian.std**2) for x, gaussian in group.items()}
    for (a, b), coefficient in pairs.items():
        covariances[a, b] = covariances[b, a] = lift(gaussian_covariance(group[a], group[b], coefficient))

    def covariance(first: Row, second: Row) -> Number:
        return sum(
            (
                first[a] * entry * second[b]
                for (a, b), entry in covariances.items()
                if a in first and b in second
            ),
            ZERO,
        )

    lower: dict[Expr, Row] = {}
    variances: Row = {}
    means: Row = {}
    values: dict[Expr, Expr] = {}
    laws: Laws = {}
    for x, row in rows.items():
        weights: Row = {}
        for y, earlier in lower.items():
            explained = sum((weights[z] * earlier[z] * variances[z] for z in earlier), ZERO)
            weights[y] = (covariance(row, rows[y]) - explained) / variances[y]
        lower[x] = weights
        variances[x] = covariance(row, row) - sum((w * w * variances[y] for y, w in weights.items()), ZERO)
        if sign(variances[x]) != 1:
            raise _UnprovedPivotError
        means[x] = sum((entry * lift(group[y].mean) for y, entry in row.items()), ZERO)
        means[x] -= sum((w * means[y] for y, w in weights.items()), ZERO)
        mean, std = to_sympy(means[x]), sympy.sqrt(to_sympy(variances[x]))
        laws[x] = Lognormal(mu=mean, sigma=std) if group[x].logarithmic else Normal(mean, std)
        values[x] = _combination(weights | {x: ONE}, group, group[x].logarithmic)
    return values, laws


def _combination(weights: Row, group: dict[Expr, Gaussian], exponentiated: bool) -> Expr:
    """The weighted sum of the normal variables behind some inputs, or its exponential."""
    parts = []
    for x, weight in weights.items():
        normal = sympy.log(x) if group[x].logarithmic else x
        if not exponentiated:
            parts.append(to_sympy(weight) * normal)
        elif group[x].logarithmic:
            parts.append(x ** to_sympy(weight))
        else:
            parts.append(sympy.exp(to_sympy(weight) * normal))
    return sympy.Mul(*parts) if exponentiated else sympy.Add(*parts)
