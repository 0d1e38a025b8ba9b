"""Saves the first release's definitions of models, and its fits. From the project's root:

mkdir ../released && git archive 71b4791 src | tar -x -C ../released
PYTHONPATH=../released/src python -m tests.riskmodels.models.released.make
"""

import json
import lzma
from pathlib import Path

from tailwatch.riskmodels.models import named_parts as parts
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.storage import dump_fit
from tests.riskmodels.simulation import market

FOLDER = Path(__file__).parent
DEFINITIONS, FITS = FOLDER / "definitions.jsonl", FOLDER / "fits.json.xz"
RECIPES = [
    *({"mean": name} for name in parts.MEANS),
    *({"variance": name} for name in parts.VARIANCES),
    *({"innovations": name} for name in parts.INNOVATIONS),
    *({"likelihood": name} for name in parts.LIKELIHOODS),
    *({"correlation": name} for name in parts.CORRELATIONS),
    *({"copula": name} for name in ("none", *parts.FAMILIES, *parts.WHOLE_COPULAS)),
    *({"correlation": name, "pairs": "all"} for name in ("dcc", "adcc", "cdcc", "block-dcc")),
    {"mean": "ar-bic", "mean_lags": 3, "variance": "gjr-bic", "variance_lags": 1},
    {"mean": "arma-aicc", "mean_lags": 1, "variance": "ewma", "decay": 0.97, "tail_share": 0.05},
    {"copula": "none", "innovations": "t", "likelihood": "t"},
    {"portfolio_tails": "t", "degrees": 5},
    {"preset": "ccc", "portfolio_tails": "pareto"},
    {"preset": "hs", "days": 250},
    {"preset": "ewma", "decay": 0.9},
    {"preset": "ewma-covariance", "decay": 0.99},
    {"preset": "block-bootstrap", "block_days": 5},
    {"preset": "fhs", "variance": "ngarch", "innovations": "skew-t"},
]
TABLES = [
    {"models": {"standard_errors": True}},
    {"models": {"copula": "deco-t"}},
    {"data": {"prices": "prices.csv", "synchronise": True}},
    {"estimation": {"window": 300, "min_history": 99, "refit_every": 7, "scenarios": 500}},
    {"estimation": {"seed": 0}},
]
CASES = [
    *((name, {}) for name in ("house", *PRESETS)),
    *(("own", {"models": {"define": {"own": recipe}}}) for recipe in RECIPES),
    *((name, tables) for tables in TABLES for name in ("house", "dcc-t-pareto", "hs")),
]


def with_prices(tables):
    return {"data": {"prices": "prices.csv"}} | tables


def parameters(fit):
    return [[each.name, repr(float(each.value))] for each in fit.parameters]


if __name__ == "__main__":
    from tailwatch.tasks.settings.schema import Settings  # its place in that release

    with DEFINITIONS.open("w") as file:
        for name, tables in CASES:
            definition = Settings.model_validate(with_prices(tables)).definition(name)
            print(json.dumps([definition, name, tables]), file=file)
    window = Window(market(120, 2), ("all", "all"))
    fits = {name: preset.model.fit(window) for name, preset in PRESETS.items()}
    saved = {name: [dump_fit(fit).hex(), parameters(fit)] for name, fit in fits.items()}
    FITS.write_bytes(lzma.compress(json.dumps(saved).encode()))
