"""Every backtest, under the name by which it is stored."""

from collections.abc import Mapping

from tailwatch.riskmodels.validation.coverage import kupiec, mean_test
from tailwatch.riskmodels.validation.dynamic_quantile import dynamic_quantile
from tailwatch.riskmodels.validation.independence import (
    christoffersen_combined,
    christoffersen_independence,
    ljung_box,
)
from tailwatch.riskmodels.validation.result import SIGNIFICANCE, Result
from tailwatch.riskmodels.validation.shortfall import (
    acerbi_szekely_ridge,
    acerbi_szekely_z2,
    du_escanciano,
    mcneil_frey,
)
from tailwatch.riskmodels.validation.track import Track
from tailwatch.riskmodels.validation.traffic_light import traffic_light

# One test each of the number of breaches, their timing and their size.
DECISIVE = ("kupiec", "dynamic-quantile", "acerbi-szekely-ridge")


def run_battery(track: Track, seed: int) -> dict[str, Result]:
    counts = track.n_days, track.n_breaches, track.tail
    return {
        "traffic-light": traffic_light(*counts),
        "kupiec": kupiec(*counts),
        "mean": mean_test(*counts),
        "christoffersen-independence": christoffersen_independence(track.breaches),
        "ljung-box": ljung_box(track.breaches),
        "christoffersen-combined": christoffersen_combined(track.breaches, track.tail),
        "dynamic-quantile": dynamic_quantile(track, seed),
        "mcneil-frey": mcneil_frey(track, seed),
        "acerbi-szekely-z2": acerbi_szekely_z2(track, seed),
        "acerbi-szekely-ridge": acerbi_szekely_ridge(track, seed),
        "du-escanciano": du_escanciano(track),
    }


def passes(results: Mapping[str, Result]) -> bool | None:
    """The decisive tests share the significance level. None if one that could decide is missing."""
    p_values = [p for test in DECISIVE if (p := results[test].p_value) is not None]
    if any(p_value < SIGNIFICANCE / len(DECISIVE) for p_value in p_values):
        return False
    return True if len(p_values) == len(DECISIVE) else None
