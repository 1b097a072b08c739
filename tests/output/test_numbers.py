import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubdsl.output.numbers import aligned, distinguished, rounded


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1234567.8, "1,234,568"),
        (12.3456, "12.35"),
        (100.0, "100"),
        (-0.00123456, "-0.001235"),
        (9.99999, "10"),
        (-1e-12, "0"),
        (2.5e-7, "2.5e-07"),
    ],
)
def test_rounding(value, text):
    assert rounded(value) == text


def test_a_column_shares_its_decimals():
    assert aligned([10.0, 0.04, None, 2.5]) == ["10.00", "0.04", "", "2.50"]


def test_a_small_value_is_not_shown_as_zero_beside_a_large_one():
    assert aligned([2e6, 0.25, -1e-13]) == ["2,000,000", "0.25", "0"]


def test_close_values_are_told_apart():
    assert distinguished([100000.11, 100000.12]) == ["100,000.11", "100,000.12"]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e18, 1e18), min_size=1, max_size=4))
def test_a_column_reads_back_to_its_digits(values):
    largest = max(map(abs, values))
    for value, text in zip(values, aligned(values, 5), strict=True):
        assert float(text.replace(",", "")) == pytest.approx(value, abs=1e-4 * largest + 1e-6)
