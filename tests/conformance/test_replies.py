"""How a reply is written by a Python subject, and read."""

import io
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest

from uqverify.checks.protocol.replies import parse_reply
from uqverify.conformance.subjects.serve import serve


def served(subject, **request):
    replies = io.BytesIO()
    serve(subject, io.BytesIO(json.dumps({"id": 1} | request).encode()), replies)
    return json.loads(replies.getvalue())


def test_long_doubles_are_numbers():
    rule = np.array([0.5], dtype=np.longdouble), [np.longdouble(1)]
    assert served(lambda _: rule, task="gauss_rule") == {"id": 1, "nodes": [0.5], "weights": [1.0]}


def test_only_what_can_be_called_serves_a_task():
    package = SimpleNamespace(answer=42, sobol=np.random, raw_moments=lambda order: {"moments": [0] * order})
    assert served(package, task="sobol") == {"id": 1, "unsupported": True}
    assert served(package, task="raw_moments", order=1) == {"id": 1, "moments": [0]}


def test_c_spellings_are_numbers_only_outside_text():
    reply = parse_reply(r'{"error": "a \"nan\" or inf", "nodes": [-nan(ind), +Inf, -infinity]}')
    assert reply["error"] == 'a "nan" or inf'
    assert math.isnan(reply["nodes"][0])
    assert reply["nodes"][1:] == [math.inf, -math.inf]


def test_an_integer_past_the_floats_is_infinite():
    reply = parse_reply(f'{{"id": 7, "nodes": [{"9" * 309}, -{"9" * 10**5}, {10**307}]}}')
    assert reply == {"id": 7, "nodes": [math.inf, -math.inf, 10**307]}
    assert type(reply["id"]) is int


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": ' + "[" * 500 + "]" * 500 + "}", "nested too deeply"),
        ('{"a": ' * 10**5, "nested too deeply"),
        ('{"a": "' + '\\"' * 10**5, "Unterminated string"),
        ("[1]", "not an object"),
    ],
    ids=["deep", "deeper than Python goes", "text without an end", "list"],
)
def test_what_is_no_reply_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_reply(text)
