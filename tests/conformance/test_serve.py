"""How what a Python subject returns becomes a reply."""

import io
import json
from types import SimpleNamespace

import numpy as np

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
