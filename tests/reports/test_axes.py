import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailwatch.reports.axes import percent_axis


@given(st.lists(st.floats(-1, 5), min_size=1, max_size=5))
def test_an_axis_holds_every_value_and_its_labels_are_true(values):
    scale, ticks = percent_axis(values, bottom=200, top=20)
    assert all(20 < scale(value) < 200 for value in [0, *values])
    assert 2 <= len(ticks) <= 8
    for tick in ticks:
        labelled = float(tick.label.replace("−", "-").removesuffix("%")) / 100
        assert scale(labelled) == pytest.approx(tick.position, abs=0.02)
