"""Help names every method and adapter. It loads no table of methods, so it must be kept in step with them."""

import re

import pytest

from uqverify.conformance.adapters import adapters
from uqverify.propagators import METHODS


@pytest.mark.parametrize(("command", "table"), [("propagate", METHODS), ("audit", adapters())])
def test_help_names_every_entry(cli, command, table):
    text = re.sub(r"-\n\s*", "-", cli(command, "--help").stdout)
    assert table.keys() - set(re.findall(r"[\w-]+", text)) == set()
