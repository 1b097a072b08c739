"""The typical sizes that a program is scaled by."""

import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from tests.support import model


@pytest.mark.parametrize("commit", ["", "commit {}"])
def test_a_size_is_as_large_as_the_flow_that_it_limits(commit):
    body = f"source plant: power {{ size r in kW; r <= 1e6 kW; flow <= 0.5 * r; {commit} }}"
    found = compile_hub(hubdsl.loads(model(body, need=4000))).magnitudes
    assert {symbol.name: size for symbol, size in found.items()}["plant.r"] == approx(8000)
