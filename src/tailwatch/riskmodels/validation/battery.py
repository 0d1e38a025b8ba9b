"""Every backtest, under the name by which it is stored."""

from tailwatch.riskmodels.validation.coverage import kupiec, mean_test
from tailwatch.riskmodels.validation.independence import (
    christoffersen_combined,
    christoffersen_independence,
    ljung_box,
)
from tailwatch.riskmodels.validation.result import Result
from tailwatch.riskmodels.validation.shortfall import mcneil_frey
from tailwatch.riskmodels.validation.track import Track
from tailwatch.riskmodels.validation.traffic_light import traffic_light


def run_battery(track: Track, seed: int) -> dict[str, Result]:
    counts = track.n_days, track.n_breaches, track.tail
    return {
        "traffic-light": traffic_light(*counts),
        "kupiec": kupiec(*counts),
        "mean": mean_test(*counts),
        "christoffersen-independence": christoffersen_independence(track.breaches),
        "ljung-box": ljung_box(track.breaches),
        "christoffersen-combined": christoffersen_combined(track.breaches, track.tail),
        "mcneil-frey": mcneil_frey(track, seed),
    }
