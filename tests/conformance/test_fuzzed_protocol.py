"""Any reply gets a verdict that can be reported, and any file a result or a refusal."""

import json
import math
from functools import cache
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import uqverify as uq
from tests.promise.schemas import validator
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.adapters import for_uqverify
from uqverify.conformance.baseline import baseline_text
from uqverify.conformance.crosscheck import answers as crosscheck
from uqverify.conformance.offline import audit_replies
from uqverify.report.junit import junit_text
from uqverify.report.render.terminal import terminal_text
from uqverify.report.results.audit import audit_document, audit_fields

# Each example is a whole audit, so a task gets a share of what the profile allows.
FEW = settings(max_examples=settings().max_examples // 5)
EXTREMES = [0, -1, 1, 2, 7, 39, 0.5, 1e-19, 1e19, 1e-170, 1e170, 5e-324, 1.7e308, -1.7e308, 10**400, 2**63]
NUMBERS = st.sampled_from([*EXTREMES, math.nan, math.inf, -math.inf]) | st.floats()
WORDS = st.sampled_from(["", "1.5", "nan", "monic", "classical", "lobatto", "gamma", "sobol", "\ud800\x1b<&"])
KEYS = st.sampled_from(["id", "error", "unsupported", "own_growth", "mean", "variance", "nodes", "family"])
VALUES = st.recursive(
    st.none() | st.booleans() | NUMBERS | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=5,
)


@cache
def exchange(task, family):
    """A small request, and the right reply."""
    requests = [{"task": task} | fields for fields in audit_tasks()[task].fixed(family, False)]
    request = requests[1 if task in ("named_rule", "sparse_grid") else 2 if task == "gauss_rule" else 0]
    reply = crosscheck.answer(request) or for_uqverify.answer(request)
    return json.loads(json.dumps([request, reply], default=lambda array: array.tolist()))


def exchanges(task):
    families = ["uniform"] if task == "named_rule" else ["uniform", "normal", "gamma", "binomial"]
    families = [family for family in families if any(audit_tasks()[task].fixed(family, False))]
    return st.sampled_from(families).map(lambda family: exchange(task, family))


def every_number(value, change):
    if isinstance(value, list):
        return [every_number(entry, change) for entry in value]
    return change(value) if isinstance(value, float) else value


@st.composite
def spoiled(draw, value):
    """The same with one change, which is mostly deep inside."""
    how = draw(st.integers(0, 11))
    if isinstance(value, dict) and value:
        key = draw(st.sampled_from(list(value)))
        if how == 10:
            return {name: part for name, part in value.items() if name != key}
        return value | ({draw(KEYS): draw(VALUES)} if how == 11 else {key: draw(spoiled(value[key]))})
    if isinstance(value, list) and value and how < 10:
        n, size = draw(st.integers(0, len(value) - 1)), draw(NUMBERS.filter(lambda x: x != 10**400))
        if how < 5:
            return [*value[:n], draw(spoiled(value[n])), *value[n + 1 :]]
        scaled, level = every_number(value, lambda x: x * size), every_number(value, lambda _: size)
        return [scaled, level, value[:n], [*value, value[n]], value[::-1]][how - 5]
    return draw(NUMBERS) if how < 8 else [value] if how == 8 else draw(VALUES)


@st.composite
def garbled(draw, text):
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-16"])))
    start = draw(st.integers(0, len(data)))
    pieces = [b"\n", b'"', b"\\", b"-nan", b"inf", b"[" * 10**4, b"9" * 5000, b"e999", b"\xff", b"\0"]
    return (
        data[:start]
        + draw(st.sampled_from(pieces) | st.binary(max_size=3))
        + data[start + draw(st.integers(0, 9)) :]
    )


def line(fields):
    return json.dumps({"id": 1} | fields) + "\n"


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    """Judges two files, and writes the result in each form."""
    files, schema = [tmp_path_factory.mktemp("fuzz") / name for name in ("asked", "told")], validator("audit")

    def run(*contents):
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        found = audit_replies(*files)
        schema.validate(json.loads(json.dumps({"schema": 1} | audit_fields(found), allow_nan=False)))
        assert found.status.upper() in terminal_text(audit_document(found, everything=True))
        assert len(ElementTree.fromstring(junit_text(found).encode())[0]) == len(found.checks)
        assert bool(json.loads(baseline_text(found))["known"]) == bool(found.findings)
        assert all(failure.reason for check in found.checks for failure in check.failures)
        return found

    return run


@pytest.mark.libraries
@pytest.mark.parametrize("task", audit_tasks())
@given(st.data())
@FEW
def test_any_reply_gets_a_verdict(reported, task, data):
    request, right = data.draw(exchanges(task))
    reply = data.draw(spoiled(right) | spoiled(right).flatmap(spoiled)) | {"id": 1, "unsupported": False}
    found = reported(line(request), line(reply))
    assert found.cases == 1
    if any(key in right and reply[key] != reply[key] for key in reply):
        assert found.status == "fail"


@pytest.mark.parametrize("task", audit_tasks())
@given(st.data())
@FEW
def test_any_request_is_judged_or_refused(reported, task, data):
    request, right = data.draw(exchanges(task))
    asked = data.draw(spoiled(request))
    reply = data.draw(st.sampled_from([right, {"error": "ValueError: no"}]))
    try:
        assert reported(line(asked), line(reply)).cases == 1
    except uq.InputError:
        assert line(asked) != line(request)


@pytest.mark.filterwarnings("ignore::uqverify.errors.InputWarning")
@given(st.data())
def test_any_bytes_are_judged_or_refused(reported, data):
    texts = [*map(line, exchange("raw_moments", "uniform"))]
    n = data.draw(st.integers(0, 1))
    contents = [data.draw(garbled(text)) if i == n else text for i, text in enumerate(texts)]
    try:
        assert reported(*contents).cases == 1
    except uq.InputError:
        assert contents[n] != texts[n].encode()
