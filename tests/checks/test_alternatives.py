"""The misread laws and the smaller grids that someone may have used."""

import math

import pytest

import uqverify as uq
from uqverify.checks.alternatives import grid_words, nodes_words, smaller_grids, with_laws
from uqverify.checks.misreadings import Misreading, misreadings, textbook_log_masses
from uqverify.model.laws import to_law

NORMAL, UNIFORM = "Normal(0, 1)", "Uniform(0, 1)"


@pytest.mark.parametrize(
    ("law", "others"),
    [
        (
            "Normal(3, 9)",
            "Normal(3, 9/sqrt(2)); Normal(0, 1/sqrt(2)); Normal(0, 1); Normal(3, 81); Normal(3, 3)",
        ),
        ("Normal(0, 1)", "Normal(0, 1/sqrt(2))"),
        ("Uniform(2, 5)", "Uniform(-1, 1); Uniform(0, 1); Uniform(2, 7)"),
        ("Beta(2, 5, 3, 4)", "Beta(5, 2, 3, 4); Beta(2, 5, -1, 1); Beta(2, 5, 0, 1); Beta(3, 6, 3, 4)"),
        ("Triangular(1, 2, 7)", "Triangular(1, 6, 7)"),
        (
            "Gamma(shape=3, scale=4)",
            "Gamma(shape=3, scale=1/4); Gamma(shape=3, scale=1); Gamma(shape=4, scale=4); Gamma(shape=4, scale=3)",
        ),
        ("Lognormal(mean=49, std=1)", "Lognormal(mu=49, sigma=1)"),
        ("Lognormal(mu=-50, sigma=1)", ""),
        ("Lognormal(mean=2, std=5)", "Lognormal(mean=2, std=25); Lognormal(mean=2, std=sqrt(5))"),
        ("Gumbel(loc=2, scale=3)", "Gumbel(loc=3, scale=2)"),
    ],
)
def test_the_laws_that_a_law_is_misread_as(law, others):
    found = {repr(mistake.laws[0]) for mistake in misreadings([to_law(law)])}
    assert found == {repr(to_law(text)) for text in others.split("; ") if text}


@pytest.mark.parametrize(("axes", "readings"), [(1, 1), (2, 3), (8, 9), (9, 1)])
def test_a_mistake_befalls_every_input_or_one_of_a_few(axes, readings):
    assert len(list(misreadings([uq.Triangular(1, 2, 7)] * axes))) == readings


@pytest.mark.parametrize(
    ("laws", "standard", "physical"),
    [
        # The integrals of exp(-x^2/2), x^3 exp(-x), 1 and (1 - x)(1 + x)^2, then of each over the law's own range.
        (["Normal(1, 3)"], math.sqrt(2 * math.pi), 3 * math.sqrt(2 * math.pi)),
        (["Gamma(shape=4, scale=3)"], 6, 6 * 3**4),
        (["Uniform(1, 7)", "Poisson(1)", "Beta(3, 2, 0, 6)"], 2 * 4 / 3, 6 * 6**4 / 12),
    ],
)
def test_what_textbook_weights_sum_to(laws, standard, physical):
    assert [*map(math.exp, textbook_log_masses([*map(to_law, laws)]))] == pytest.approx([standard, physical])


def test_a_misreading_names_three_changed_laws_at_most():
    right = [uq.Normal(k, 1) for k in range(5)]

    def words(changed):
        return (
            Misreading("", (*[uq.Uniform(-1, 1)] * changed, *right[changed:]), "")
            .instead_of(right)
            .split("; ")
        )

    three = [f"Uniform(-1, 1), not Normal({k}, 1)" for k in range(3)]
    assert (words(1), words(3), words(4)) == (three[:1], three, [*three, "..."])


def test_one_mistake_befalls_inputs_of_different_families_together():
    laws = [uq.Normal(3, 9), uq.Uniform(2, 5), uq.Beta(2, 5, 3, 4), uq.Gamma(shape=3, scale=4)]
    laws += [uq.Triangular(1, 2, 7), uq.Lognormal(mu=1, sigma=4)]
    mistakes = [
        {axis: repr(law) for axis, law in enumerate(mistake.laws) if law != laws[axis]}
        for mistake in misreadings(laws)
    ]
    together = [
        {0: uq.Normal(0, 1), 1: uq.Uniform(-1, 1), 2: uq.Beta(2, 5, -1, 1), 3: uq.Gamma(shape=3, scale=1)},
        {1: uq.Uniform(0, 1), 2: uq.Beta(2, 5, 0, 1)},
        {2: uq.Beta(3, 6, 3, 4), 3: uq.Gamma(shape=4, scale=4)},
        {0: uq.Normal(3, 81), 5: uq.Lognormal(mu=1, sigma=16)},
        {0: uq.Normal(3, 3), 5: uq.Lognormal(mu=1, sigma=2)},
    ]
    found = [mistake for mistake in mistakes if len(mistake) > 1]
    assert sorted(found, key=str) == sorted(({i: repr(x) for i, x in t.items()} for t in together), key=str)


@pytest.mark.parametrize(
    ("law", "mistakes"),
    [(uq.Lognormal(mu=1, sigma=5), 2), (uq.Lognormal(mu=1, sigma=4.5), 3), (uq.Beta(1, 1), 2)],
)
def test_a_mistake_that_changes_nothing_or_is_absurd_is_left_out(law, mistakes):
    assert len(list(misreadings([law]))) == mistakes


def test_a_grid_in_words():
    assert [grid_words(grid) for grid in ([3], [3, 3], [3, 2])] == ["3-node", "3-node", "3 x 2-node"]
    assert [nodes_words(grid) for grid in ([3], [3, 3], [3, 2])] == ["3", "3", "3 x 2"]


def test_the_same_response_of_other_inputs():
    problem = uq.Problem("a*b", dict.fromkeys("ab", NORMAL), correlation={"a.b": 0.5})
    others = [
        with_laws(problem),
        with_laws(problem, correlated=False),
        with_laws(problem, ["Normal(0, 4)", NORMAL]),
    ]
    assert [float(uq.exact_moments(other).mean) for other in others] == [0.5, 0, 2]


def test_a_long_grid_is_cut_short_in_words():
    assert [nodes_words(grid).count("x") for grid in ([2] * 20, range(12), range(13))] == [0, 11, 11]
    assert [nodes_words(range(n)).endswith("...") for n in (12, 13)] == [False, True]


def grids(laws, enough):
    """The tensor grids, and the sparse ones."""
    found = [
        grid for _, grid in smaller_grids(uq.Problem("0", {f"x{i}": x for i, x in enumerate(laws)}), enough)
    ]
    return [grid.nodes for grid in found if grid.nodes], [grid.sparse for grid in found if grid.sparse]


def test_smaller_grids_are_equal_ones_then_unequal_ones_then_sparse_ones():
    tensor, sparse = grids([NORMAL, UNIFORM], [3, 2])
    assert tensor == [(1, 1), (2, 2), (3, 3), (1, 2), (2, 1), (3, 1), (3, 2)]
    # Exponential growth has 31 nodes at level 4.
    assert " ".join(f"{grid.growth[0]}{grid.level}" for grid in sparse) == "l1 l2 l3 l4 l5 l6 e1 e2 e3 e4"
    assert [grid.family for grid in grids([UNIFORM], [1])[1]] == ["clenshaw-curtis"] * 5


def test_smaller_grids_stay_few_and_small():
    assert [len(grids([NORMAL] * 2, enough)[0]) for enough in ([20, 15], [20, 16])] == [305, 20]
    # In 8 inputs, 5 nodes make 390,625 points, and level 5 has 1,287 tensor grids.
    tensor, sparse = grids([NORMAL] * 8, [5] * 8)
    assert (len(tensor), max(grid.level for grid in sparse)) == (4, 4)
