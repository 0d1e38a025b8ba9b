"""Jin and Lehnert: a large portfolio under no copula, constant copulas and dynamic ones."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tailwatch.reports.formats import percent
from tailwatch.reports.study import Claim, Table
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.tasks.commands.studies.sample import choose_sample
from tailwatch.warehouse.study import Results

GROUPED = ("jl-deco-grouped-t", "jl-dcc-grouped-t")
GIVEN_T = {"deco": "jl-deco-t-var", "dcc": "jl-dcc-t-var"}
SHOCKS = ("jl-deco-normal-shocks", "jl-dcc-normal-shocks", "jl-deco-t-shocks", "jl-dcc-t-shocks")
CONSTANT = ("jl-equal-gaussian", "jl-constant-gaussian", "jl-equal-t", "jl-constant-t")
DYNAMIC = ("jl-deco-gaussian", "jl-dcc-gaussian", "jl-deco-t", "jl-dcc-t")
COMPARED = (
    *(("jl-deco-t", "jl-deco-gaussian"), ("jl-dcc-t", "jl-dcc-gaussian")),
    *(("jl-dcc-gaussian", "jl-deco-gaussian"), ("jl-dcc-t", "jl-deco-t")),
    *(("jl-deco-grouped-t", "jl-deco-t"), ("jl-dcc-grouped-t", "jl-dcc-t")),
    ("jl-deco-moving-t", "jl-deco-t"),
)
LEVELS = (0.9, 0.95, 0.99, 0.995)
TESTS = ("kupiec", "christoffersen-independence", "mcneil-frey")


def parts(brief: Brief) -> list[Part]:
    paper, panel = brief.paper, brief.panel
    sample = choose_sample(paper, panel.prices(), brief.choices.until)
    passive, optimised, files = paper.settings(), paper.settings(), {}
    passive["portfolios"], passive["data"] = {"equal": {"weights": "equal"}}, {}
    sectors = [panel.market.members("sector").get(asset) for asset in panel.assets]
    if all(sectors):
        files["assets.csv"] = pd.DataFrame({"asset": panel.assets, "sector": sectors})
        passive["data"]["assets"] = "assets.csv"
    else:
        passive["models"]["run"] = [each for each in paper.models if each not in GROUPED]
    if len(panel.values):
        files["values.csv"] = panel.values[panel.values["asset"].isin(panel.assets)]
        source = {"path": "values.csv", "layout": "long", "price_column": "value"}
        passive["data"]["market_values"] = [source | {"are_prices": True}]
        passive["portfolios"]["value"] = {"weights": "value"}
    optimised["models"]["run"] = [*DYNAMIC, *GIVEN_T.values()]
    return [Part("passive", sample, passive, files), Part("optimised", sample, optimised)]


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Table]]:
    paper, passive, optimised = brief.paper, results["passive"], results["optimised"]
    records = passive.coverage.set_index(["portfolio", "model", "confidence"]).sort_index()
    models = [each for each in paper.models if ("equal", each, 0.99) in records.index]
    tables = [paper.table("equal", {each: _record(records.loc["equal", each]) for each in models})]
    if "value" in records.index:
        column = brief.choices.size_column
        basis = (
            f"A stand-in with hindsight: the undated column {column} serves for every year."
            if column
            else "By the market values known on each year's first trading day."
        )
        tables.append(
            paper.table(
                "value",
                {each: _record(records.loc["value", each]) for each in models},
                basis=basis,
                label=", a stand-in with hindsight" if column else "",
            )
        )
    pairs = passive.comparisons.set_index(["model", "rival"])
    scores = {
        f"{paper.label(model)} less {paper.label(rival)}": [
            float(pairs.loc[model, rival][each]) for each in ("score_difference", "p_value")
        ]
        for model, rival in COMPARED
        if (model, rival) in pairs.index
    }
    tables.append(paper.table("scores", scores))
    portfolios = paper.settings()["portfolios"]
    own = _own_records(optimised, portfolios)
    tables.append(paper.table("optimised", {_title(paper, portfolios[n]): own[n] for n in own}))
    claims = [*_of_coverage(paper, records.loc["equal"]), *_of_scores(paper, pairs)]
    return [*claims, *_of_optimised(paper, optimised, own)], tables


def _record(levels: Any) -> list[float | None]:
    rates = [100 * levels.loc[level, "breach_rate"] for level in LEVELS]
    return [*rates, *(levels.loc[0.99, test] for test in TESTS)]


def _title(paper: Paper, portfolio: Mapping[str, str]) -> str:
    aim = "ES" if portfolio["optimise"] == "min-es" else "variance"
    return f"Least {aim}, {paper.label(portfolio['model'])}"


def _own_records(found: Results, portfolios: Mapping[str, Any]) -> dict[str, list[float]]:
    rates = found.coverage.set_index(["portfolio", "model", "confidence"])["breach_rate"]
    records = {}
    for name, portfolio in portfolios.items():
        returns, model = found.returns[name], portfolio["model"]
        worst = returns.nsmallest(max(round(len(returns) / 10), 1))
        figures = [returns.std(), -worst.mean(), *(rates[name, model, each] for each in LEVELS)]
        figures.append(rates[name, GIVEN_T[name.split("-")[0]], 0.99])
        records[name] = [100 * float(each) for each in figures]
    return records


def _span(rates: Any, decimals: int = 1) -> str:
    low, high = percent(min(rates), decimals), percent(max(rates), decimals)
    return low if low == high else f"{low} to {high}"


def _of_coverage(paper: Paper, equal: Any) -> list[Claim]:
    claims = []
    for key, models in {"shocks": SHOCKS, "constant": CONSTANT, "dynamic": DYNAMIC}.items():
        rows = equal.loc[[(model, level) for model in models for level in LEVELS]]
        rejected = rows["kupiec"] < 0.05
        too_many = rejected & (rows["breach_rate"] > 1 - rows.index.get_level_values(1))
        n_found = int((rejected if key == "dynamic" else too_many).sum())
        ours = f"{n_found} of 16; {_span(rows['breach_rate'].xs(0.99, level=1))} at 99%"
        claims.append(paper.claim(key, ours, n_found <= 4 if key == "dynamic" else n_found > 8))
    return claims


def _of_scores(paper: Paper, pairs: Any) -> list[Claim]:
    claims = []
    for key, both in {"t": COMPARED[:2], "dcc": COMPARED[2:4], "grouped": COMPARED[4:6]}.items():
        if not all(pair in pairs.index for pair in both):
            claims.append(paper.claim(key, "Not run: some assets have no sector", None))
            continue
        rows = pairs.loc[list(both)]
        ours = " and ".join(f"{each:+.2f}" for each in rows["score_difference"]) + " a day"
        tested = rows["p_value"].notna().all()
        held = (rows["verdict"] == "better").all() if tested else None
        claims.append(paper.claim(key, ours.replace("-", "−"), held))
    return claims


def _of_optimised(paper: Paper, found: Results, own: Mapping[str, list[float]]) -> list[Claim]:
    dcc, deco = ([name for name in own if name.startswith(f"{each}-")] for each in ("dcc", "deco"))
    records = found.coverage.query("confidence == 0.99").set_index(["portfolio", "model"])
    portfolios = paper.settings()["portfolios"]
    plain = records.loc[[(name, portfolios[name]["model"]) for name in dcc]]
    cured = records.loc[[(name, GIVEN_T["dcc"]) for name in dcc]]
    risks = [[own[name][1] / 100 for name in names] for names in (dcc, deco)]
    shown = [_span(each, 2) for each in risks]
    return [
        paper.claim(
            "safer", " against ".join(shown), all(a < b for a, b in zip(*risks, strict=True))
        ),
        paper.claim(
            "understated",
            _span(plain["breach_rate"]),
            ((plain["kupiec"] < 0.05) & (plain["breach_rate"] > 0.01)).all(),
        ),
        paper.claim("cured", _span(cured["breach_rate"]), (cured["kupiec"] >= 0.05).all()),
    ]
