"""An exploration as one self-contained HTML document."""

from tailwatch.reports.explore import charts
from tailwatch.reports.explore.facts import Exploration
from tailwatch.reports.page import environment


def render_exploration(page: Exploration, *, paged: bool = False) -> str:
    return (
        environment()
        .get_template("explore/page.html")
        .render(
            page=page,
            paged=paged,
            thresholds=charts.threshold_chart(page),
            quantiles=charts.quantile_chart(page),
            difference=charts.difference_chart(page),
            path=charts.path_chart(page),
        )
    )
