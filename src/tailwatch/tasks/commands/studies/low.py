"""Low and others: least ES with shorts on monthly industries, by Clayton copulas and the normal."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.reports.formats import number
from tailwatch.reports.study import Claim, Exhibit
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.low_frontiers import frontier_findings, frontiers
from tailwatch.tasks.commands.studies.panel import RISKLESS, Panel
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.tasks.commands.studies.sample import Sample, choose_sample, require_present
from tailwatch.warehouse.study import Results

SIZES = (3, 6, 9, 12)
SC_N, CVC_N, SC_S, CVC_S, NORMAL = MODELS = ("sc-n", "cvc-n", "sc-s", "cvc-s", "mvn")
TABLES = {
    "size": ["mean", "deviation", "drawdown", "sharpe", "sortino", "omega", "turnover", "breaches"],
    "measures": ["mppm", "mean_over_var", "mean_over_es", "wealth"],
}


def parts(brief: Brief) -> list[Part]:
    paper, assets = brief.paper, list(brief.panel.assets)
    sample = choose_sample(paper, monthly_excess(brief.panel), brief.choices.until)
    require_present(sample)
    settings = paper.settings()
    mandate = settings["portfolios"]["each"]
    settings["portfolios"] = {model: {**mandate, "model": model} for model in MODELS}
    sizes = sorted(
        {min(size, len(assets)) for size in (SIZES[:1] if brief.choices.short else SIZES)}
    )
    return [
        Part(f"{size}-assets", Sample(sample.prices[assets[:size]], sample.start), settings)
        for size in sizes
    ]


def monthly_excess(panel: Panel) -> pd.DataFrame:
    """Levels whose changes are each whole month's return, less that of the series `RF` if any."""
    market = panel.market
    if market.period == "week":
        raise InputError('The study "low" needs daily or monthly prices, and these are weekly.')
    riskless = (RISKLESS,) if RISKLESS in market.columns else ()
    prices = Panel(market, (*panel.assets, *riskless)).prices()
    months, last = prices.resample("ME").last(), prices.index[-1]
    if market.period == "day" and last + pd.offsets.BDay(2) <= months.index[-1]:
        months = months.iloc[:-1]
    returns = months / months.shift() - 1.0
    excess = returns[list(panel.assets)].sub(
        returns[list(riskless)].sum(axis=1, skipna=False), axis=0
    )
    levels: pd.DataFrame = 100.0 * (1.0 + excess.fillna(0.0)).cumprod()
    return levels.where(excess.notna() | excess.shift(-1).notna())


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Exhibit]]:
    paper = brief.paper
    figures = {int(name.split("-")[0]): _figures(found) for name, found in results.items()}
    tables = [
        paper.table(key, {model: list(own[shown].loc[model]) for model in MODELS}, str(n), size=n)
        for n, own in sorted(figures.items(), reverse=True)
        for key, shown in TABLES.items()
    ]
    ends = sorted({min(figures), max(figures)})
    claim, exhibits = frontier_findings(
        paper, {size: frontiers(Revisit.of(brief, f"{size}-assets")) for size in ends}
    )
    return [claim, *_claims(paper, figures)], [*exhibits, *tables]


def _figures(found: Results) -> pd.DataFrame:
    """Monthly, as the paper's are."""
    records = found.coverage.query("portfolio == model").set_index("model")
    measures = found.performance.set_index("portfolio")
    return pd.DataFrame(
        {
            "mean": 100 * found.returns.mean(),
            "deviation": 100 * found.returns.std(),
            "drawdown": 100 * measures["max_drawdown"],
            "sharpe": measures["sharpe"] / np.sqrt(12),
            "sortino": measures["sortino"] / np.sqrt(12),
            "omega": measures["omega"],
            "turnover": measures["turnover"],
            "breaches": 100 * records["breach_rate"],
            "mppm": measures["mppm"],
            **{each: 100 * measures[each] for each in ("mean_over_var", "mean_over_es", "wealth")},
        }
    )


def _claims(paper: Paper, figures: Mapping[int, pd.DataFrame]) -> list[Claim]:
    largest, smallest = figures[max(figures)], figures[min(figures)]
    is_large, later = max(figures) >= 10, [size for size in figures if size > SIZES[0]]

    def sharpes(own: pd.DataFrame) -> str:
        ranked = own["sharpe"].sort_values(ascending=False)
        return ", ".join(
            f"{str(model).upper()} {number(each, 3)}" for model, each in ranked.items()
        )

    wins = [
        figures[size]["sharpe"][vine] > figures[size]["sharpe"][single]
        for size in later
        for vine, single in ((CVC_N, SC_N), (CVC_S, SC_S))
    ]
    calmest = [figures[size]["deviation"].idxmin() == NORMAL for size in later]
    is_best = all(largest[each].idxmax() == CVC_S for each in ("sharpe", "sortino", "omega"))
    return [
        paper.claim("large", sharpes(largest), is_best if is_large else None),
        paper.claim("small", sharpes(smallest), smallest["sharpe"].idxmax() != CVC_S),
        paper.claim(
            "vine", f"{sum(wins)} of {len(wins)}", sum(wins) > len(wins) / 2 if wins else None
        ),
        paper.claim(
            "calm", f"{sum(calmest)} of {len(calmest)} sizes", all(calmest) if later else None
        ),
    ]
