"""Each member's part of its parent's risk."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailwatch.riskmodels.risk.contributions import tail_of
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.market import ScenarioSet
from tailwatch.tasks.review.explain.changes import StoredForecast
from tailwatch.tasks.review.explain.contributions import scale_to
from tailwatch.warehouse.explanations import MemberRow


def member_contributions(
    parent: StoredForecast, members: Sequence[StoredForecast], scenarios: ScenarioSet
) -> Iterator[MemberRow]:
    """None if the parent was stored as the sum of other members than these."""
    shares = np.array([each.book.nav for each in members], float) / (parent.book.nav or np.nan)
    if not np.isclose(shares.sum(), 1.0):
        return
    returns = np.column_stack([revalue(each.book, scenarios).total() for each in members])
    for place, level in enumerate(parent.headline.confidence):
        tail = tail_of(-returns @ shares, level)
        var = tail.var_parts(returns, shares) * scale_to(parent.headline.var[place], tail.var)
        es = tail.marginal_es(returns) * shares * scale_to(parent.headline.es[place], tail.es)
        for each, share, var_part, es_part in zip(members, shares, var, es, strict=True):
            alone = (share * each.headline.var[place], share * each.headline.es[place])
            yield MemberRow(each.book.portfolio, level, var_part, es_part, *alone)
