"""Tables as books and papers print them: groups of digits, powers of ten, and LaTeX."""

import re
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from scipy import special

from uqverify import InputError
from uqverify.files.tables import read_sheet


def rows_of(path):
    return [row for block in read_sheet(path).blocks for row in zip(*block.columns, strict=True)]


def grouped(numeral, size, gap=" "):
    whole, decimals = numeral.split(".")
    return whole + "." + gap.join(re.findall(rf"\d{{1,{size}}}", decimals))


@pytest.mark.parametrize("gap", [" ", "\u00a0", "\u2009", "\u202f", "\\,"])
@pytest.mark.parametrize(
    ("size", "decimals"), [(5, 15), (5, 10), (5, 11), (5, 13), (5, 8), (3, 6), (3, 10), (4, 14)]
)
def test_groups_of_digits_are_one_number(saved, gap, size, decimals):
    for points, separator, counter in product((2, 5), (" ", "   ", "\t", ",", " & "), (False, True)):
        rule = [
            [f"{x:.{decimals}f}" for x in row] for row in zip(*special.roots_laguerre(points), strict=True)
        ]
        numbers = [[str(n)] if counter else [] for n in range(1, points + 1)]
        lines = [n + [grouped(x, size, gap) for x in row] for n, row in zip(numbers, rule, strict=True)]
        expected = [tuple(map(Decimal, n + row)) for n, row in zip(numbers, rule, strict=True)]
        assert rows_of(saved("\n".join(map(separator.join, lines)))) == expected, lines


@pytest.mark.parametrize(("size", "decimals"), [(5, 5), (3, 3), (4, 4), (5, 15), (3, 9)])
@pytest.mark.parametrize("separator", [" ", "  ", ","])
def test_a_column_of_integers_is_never_joined_to_a_number(saved, size, decimals, separator):
    for indices in (
        [[0], [1], [2]],
        [[0], [2], [4]],
        [[1], [2]],
        [[0, 0], [10, 0], [0, 12]],
        [[n] for n in range(13)],
    ):
        terms = [[f"{1 / (7 + n):.{decimals}f}", *map(str, index)] for n, index in enumerate(indices)]
        text = "\n".join(separator.join([grouped(term[0], size), *term[1:]]) for term in terms)
        assert rows_of(saved(text)) == [tuple(map(Decimal, term)) for term in terms], text


@pytest.mark.parametrize("text", ["0.125 100\n0.250 300\n", "3.33333 33333 3\n0.66666 66666 7\n"])
def test_what_may_be_a_group_or_a_column_is_refused(saved, text):
    with pytest.raises(InputError, match=r"line 1 has .* one number in groups of digits, or several"):
        read_sheet(saved(text))


@pytest.mark.parametrize(
    "spelling",
    [
        "(-2)-1.25",
        "(- 2) -1.25",
        "-1.25(-2)",
        "-1.25 \u00d7 10^-2",
        "-1.25 x 10^(-2)",
        "\u22121.25\u00d710\u207b\u00b2",
        "\u22121.25 \u00d7 10\u22122",
        "-1.25\u00b710^-2",
    ],
)
def test_a_power_of_ten_belongs_to_its_number(saved, spelling):
    assert rows_of(saved(f"0.5  {spelling}\n1.5  {spelling}\n")) == [
        (x, Decimal("-0.0125")) for x in (0.5, 1.5)
    ]


def test_an_exponent_before_groups_of_digits(saved):
    text = "0.58578 64376 27  (-1)8.53553 390593\n3.41421 35623 73  (-1)1.46446 609407\n"
    assert rows_of(saved(text)) == [
        (Decimal("0.585786437627"), Decimal("0.853553390593")),
        (Decimal("3.414213562373"), Decimal("0.146446609407")),
    ]


TABULAR = r"""\begin{table}[htbp]
\centering \renewcommand{\arraystretch}{1.2}
\caption{The rule of 2 points,
  to 0.00001 on $[-1, 1]$}\label{tab:2}
\begin{tabular}{@{}p{2.5cm}S[table-format=1.5]@{}}
\toprule
\multicolumn{1}{c}{$x_{i}$} & {$w_i$} \\ \cmidrule(lr){1-2}
CELL & 0.25 \\[2pt] % 1 2 3
\phantom{-}0.5 & 0.75 \\
\bottomrule
\end{tabular}
\end{table}
"""


@pytest.mark.parametrize(
    "cell",
    [
        r"$-$0.0125",
        r"$- 0.0125$",
        r"--0.0125",
        r"\textminus 0.0125",
        r"\(-0.012\,5\)",
        r"$-1.25\times 10^{-2}$",
        r"-1.25 $\times$ 10$^{-2}$",
        r"$-1.25\,\cdot\,10^{-02}$",
        r"$-1.25\!\times\!10^{-2}$",
        r"$-1.25\mathrm{e}{-2}$",
        r"$-0.00125\times10^1$",
        r"\num{-1.25e-2}",
        r"\num[round-precision=3]{-0.0125}",
        r"\textbf{-0.0125}\hphantom{00}",
        r"$-\frac{1}{80}$",
        r"$-\tfrac1{80}$",
    ],
)
def test_a_cell_of_latex(saved, cell):
    sheet = read_sheet(saved(TABULAR.replace("CELL", cell)))
    (block,) = sheet.blocks
    assert (block.names, block.lines, sheet.skipped) == (("x_i", "w_i"), [8, 9], [])
    assert [[*map(Fraction, column)] for column in block.columns] == [[Fraction(-1, 80), 0.5], [0.25, 0.75]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("CELL", r"$\sqrt{3/5}$", r"line 8 has a formula with \\sqrt"),
        ("CELL", r"$0.5 \pm 0.01$", "line 8 has"),
        ("CELL", "", "line 8 has an empty cell"),
        ("p{2.5cm}", "r@{.}l", "two cells at the decimal mark"),
    ],
)
def test_latex_that_is_no_plain_number_is_refused(saved, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(saved(TABULAR.replace(old, new)))


@pytest.mark.parametrize(
    "text",
    [
        "$0$ & $\\frac{8}{9}$ \\\\ $\\pm 0.774596669241$ & $\\frac{5}{9}$ \\\\",
        "$\\pm x_i$ & $w_i$ \\\\\n0.00000\\,00000 & 0.88888\\,88889 \\\\\n0.77459\\,66692 & 0.55555\\,55556 \\\\",
    ],
)
def test_plus_minus_in_latex_gives_both_nodes(cli_json, saved, text):
    found = cli_json("check", "rule", saved(text), "--input", "Uniform(-1, 1)", "--normalize", "--gauss")
    assert (found["status"], found["nodes"], found["degree"]) == ("pass", 3, 5)


def test_a_size_that_spans_the_rows_of_its_rule(saved):
    text = r"""$n$ & $x_i$ & $w_i$ \\ \hline
\multirow{2}{*}{2} & $-0.57735$ & 1.00000 \\
 & 0.57735 & 1.00000 \\ \hline
\multirow{3}{*}{3} & $-0.77460$ & 0.55556 \\
 & 0.00000 & 0.88889 \\
 & 0.77460 & 0.55556 \\"""
    blocks = read_sheet(saved(text)).blocks
    assert [(b.names, b.lines) for b in blocks] == [(("x_i", "w_i"), [2, 3]), (("x_i", "w_i"), [4, 5, 6])]
