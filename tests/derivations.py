"""A reader of derivations, who works out every side of every equation again. Nothing here uses uqverify."""

import math
import re

import sympy
from sympy.parsing.sympy_parser import auto_number, rationalize

from tests import densities

mp = densities.mp
_NAMES = "sqrt exp log sin cos gamma zeta erf erfc pi EulerGamma"
_CONSTANTS = {name: getattr(sympy, name) for name in _NAMES.split()}
_CALLED = re.compile(r"(psi_\d+)\((\w+)\)")


def real(number):
    return sympy.Float(str(number), 40)


def known(law):
    return lambda k: real(densities.moment(law, k))


class Reader:
    """`laws` gives each variable's moments. A name alone on the left is defined by the next side."""

    def __init__(self, laws, **defined):
        self.laws = {sympy.Symbol(name): moment for name, moment in laws.items()}
        self.names = {"E": self.mean, "Var": self.variance, "given": self.given, "but": self.but}
        self.names |= {"ceil": sympy.ceiling, "max": sympy.Max, "min": sympy.Min, **_CONSTANTS}
        self.checked, self.rounded = 0, set()
        for name, source in defined.items():
            self.names[name] = self.read(source) if isinstance(source, str) else source

    def mean(self, expr, kept=()):
        over = [x for x in self.laws if x not in kept]
        if not over:
            return expr
        return sum(
            c * math.prod(self.laws[x](k) for x, k in zip(over, powers, strict=True) if k)
            for powers, c in sympy.Poly(sympy.expand(expr), *over).terms()
        )

    def variance(self, expr):
        return self.mean(expr**2) - self.mean(expr) ** 2

    def given(self, expr, x):
        return self.mean(expr, [x])

    def but(self, expr, x):
        return self.mean(expr, set(self.laws) - {x})

    def read(self, text):
        text = re.sub(
            r"E\[(\w+)\|(~?)(\w+)\]", lambda m: f"{'but' if m[2] else 'given'}({m[1]}, {m[3]})", text
        )
        text = _CALLED.sub(r"\1_\2", text).translate(str.maketrans("[]", "()")).replace("^", "**")
        names = {word: sympy.Symbol(word) for word in re.findall(r"(?<![\w.])[^\W\d]\w*", text)}
        found = sympy.parse_expr(text, names | self.names, (auto_number, rationalize))
        return found.evalf(40)

    def follow(self, steps):
        for line in (line for step in steps for line in step["lines"] if "sides" in line):
            sides = [side for side in line["sides"] if "..." not in side]
            if line["kind"] != "undefined" and len(sides) > 1:
                self._equation(sides, line)
        return self

    def _equation(self, sides, line):
        left = _CALLED.sub(r"\1_\2", sides[0])
        if re.fullmatch(r"(first|total|M)\(\w+\)", left):
            sides = sides[1:]
        elif left.isidentifier() and (left not in self.names or left == "t"):
            self.names[left] = self.read(sides[1])
            if line["kind"] != "exact" and len(sides) == 2:
                self.rounded.add(left)
            sides = sides[1:]
        # A name that was defined by ten digits carries no more into later lines.
        inherited = not self.rounded.isdisjoint(re.findall(r"\w+", _CALLED.sub(r"\1_\2", " ".join(sides))))
        first, *others = map(self.read, sides)
        for i, other in enumerate(others, 1):
            rounded = inherited or (line["kind"] != "exact" and i == len(others))
            assert agree(first, other, 2e-8 if rounded else 1e-18), line["text"]
            self.checked += 1


def agree(a, b, tolerance):
    """As polynomials, if they have variables. Ten digits in each term can lose one or two when multiplied out."""
    a, b = (sympy.expand(side).evalf(40).as_coefficients_dict() for side in (a, b))
    scale = max(map(abs, [*a.values(), *b.values()]))
    return all(abs(a[term] - b[term]) <= tolerance * scale + 1e-22 for term in {*a, *b})
