"""Each kind of fault, planted in files over families, sizes from 2 to 20, formats and layouts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tools.verdicts import rules
from tools.verdicts.rule_faults import FAULTS

SEEDS = st.integers(0, 10**6)
FEW = settings(max_examples=max(settings().max_examples // 4, 1))


@pytest.mark.libraries
@pytest.mark.parametrize("kind", FAULTS)
@FEW
@given(seed=SEEDS)
def test_a_faulty_file_is_read_as_its_clean_twin_and_does_not_pass(kind, seed):
    case = rules.planted(seed, kind)
    clean, faulty = rules.judged(case.clean), rules.judged(case.faulty)
    assert clean.status == "pass", case.clean
    assert faulty.status != "pass", case.faulty
    assert faulty.notes == clean.notes, case.faulty
    # Only in a Gauss rule can every fault be named, since all its entries are known.
    if "Gauss" in case.name or "tensor" in case.name:
        assert case.is_named(faulty), case.faulty


@given(SEEDS)
def test_a_correct_file_raises_no_alarm(seed):
    case = rules.correct(seed)
    assert case.judge().status in (("pass", "degraded") if case.short else ("pass",)), case.shown
