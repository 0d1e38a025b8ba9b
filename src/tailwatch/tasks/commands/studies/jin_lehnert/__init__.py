"""Jin and Lehnert: a large portfolio under no copula, constant copulas and dynamic ones."""

from collections.abc import Mapping

import pandas as pd

from tailwatch.reports.study import Claim, Exhibit
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.jin_lehnert import claims, figures, records
from tailwatch.tasks.commands.studies.jin_lehnert.estimates import WholeSample
from tailwatch.tasks.commands.studies.jin_lehnert.names import DYNAMIC, GIVEN_T, GROUPED
from tailwatch.tasks.commands.studies.jin_lehnert.rejections import rejection_shares
from tailwatch.tasks.commands.studies.jin_lehnert.sectors import sector_scores
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.tasks.commands.studies.revisit import Revisit
from tailwatch.tasks.commands.studies.sample import choose_sample
from tailwatch.warehouse.study import Results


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


def findings(brief: Brief, results: Mapping[str, Results]) -> tuple[list[Claim], list[Exhibit]]:
    paper, passive, optimised = brief.paper, results["passive"], results["optimised"]
    revisit = Revisit.of(brief, "passive")
    whole = WholeSample.of(revisit)
    shares, n_pairs = rejection_shares(whole.residuals)
    sectors = sector_scores(revisit, passive.parameters)
    coverage = passive.coverage.set_index(["portfolio", "model", "confidence"]).sort_index()
    pairs = passive.comparisons.set_index(["model", "rival"])
    own = records.own_records(paper, optimised)
    verdicts = [
        *claims.of_sample(paper, shares, whole.moving_test.p_value),
        *claims.of_equal_weights(paper, coverage.loc["equal"]),
        claims.of_value_weights(paper, coverage, bool(brief.choices.size_column)),
        *claims.of_scores(paper, pairs, sectors),
        *claims.of_optimised(paper, own),
    ]
    exhibits: list[Exhibit] = [
        *records.passive_tables(brief, coverage),
        *records.score_tables(paper, pairs, sectors),
        *records.optimised_tables(paper, own, optimised.returns),
        figures.weights(brief, passive, optimised),
        paper.table("constancy", {str(k): list(v) for k, v in shares.iterrows()}, pairs=n_pairs),
        *whole.tables(paper),
        *figures.of_sample(paper, revisit, whole),
    ]
    return sorted(verdicts, key=lambda each: each.text.split()[0]), exhibits
