"""Skew-t GJR fits beside arch's: python -m benchmarks.margins PRICES.csv"""

import sys
import time

import numpy as np
import pandas as pd
from arch import arch_model
from threadpoolctl import threadpool_limits

from tailwatch.riskmodels.models.presets.margins import SKEW_T_GJR

WINDOW = 1500


def main(path: str) -> None:
    prices = pd.read_csv(path, index_col=0).to_numpy()
    series = np.ascontiguousarray(100 * np.diff(np.log(prices), axis=0)[-WINDOW:].T)
    SKEW_T_GJR.fit(series[0])  # loads the compiled loops
    start = time.process_time()
    fits = [SKEW_T_GJR.fit(returns) for returns in series]
    ours = time.process_time() - start
    start = time.process_time()
    for returns in series:
        arch_model(returns, mean="AR", lags=1, o=1, dist="skewt", rescale=False).fit(disp="off")
    theirs = time.process_time() - start
    print(f"{len(series)} fits of {WINDOW} days: {ours:.3f} s, arch {theirs:.2f} s of CPU")
    print(f"1/{theirs / ours:.0f} of arch's time; {sum(bool(f.notes) for f in fits)} with a note")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
