"""How a line from a subject is read."""

import math

import pytest

from uqverify.checks.protocol.replies import parse_reply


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
