"""What cannot fit into memory is refused at its place."""

import sys

import pytest

import hubdsl
from hubdsl import limits
from hubdsl.compiler.build import compile_hub
from tests.support import model

YEAR = "8760 steps of 1 h"
POINTS = f"{list(range(2000))} kW"
SCENARIOS = [f"scenario s{k} {{}}" for k in range(50)]
PERIODS = [f"period p{year} {{ from = {year}; to = {year + 1} }}" for year in range(2000, 2050)]


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ("sample { draws = 10000 }\nparam x = normal(0, 1)", "normal"),
        ("sample { draws = 10000; keep = 2 }\nparam x = uniform(0, 1)", "uniform"),
        (f"source s: power {{ cost += 1 EUR/kWh * curve(flow, {POINTS}, {POINTS}) }}", "curve"),
        ("\n".join([*SCENARIOS, *PERIODS]), "grid"),
    ],
    ids=["draws", "kept draws", "curve", "scenarios times periods"],
)
def test_too_large_for_a_gigabyte(monkeypatch, body, place):
    monkeypatch.setattr(limits, "memory_size", lambda: 1e9)
    with pytest.raises(hubdsl.ModelError, match=r"not enough memory .* there are 1\.0 GB") as caught:
        compile_hub(hubdsl.loads(model(body, time=YEAR)))
    span = caught.value.diagnostics[0].labels[0].span
    assert span.source.text[span.start :].startswith(place)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_cap_on_the_process_counts(monkeypatch):
    assert 1e8 < limits.memory_size() < 1e15
    monkeypatch.setattr("resource.getrlimit", lambda kind: (12345, -1))
    assert limits.memory_size() == 12345
