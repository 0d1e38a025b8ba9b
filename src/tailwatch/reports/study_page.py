"""A study as one self-contained HTML document, with a dot chart of each leading column."""

from dataclasses import dataclass

from tailwatch.reports.axes import Scale, Tick, percent_axis
from tailwatch.reports.page import environment
from tailwatch.reports.study import Study, Table
from tailwatch.reports.study_figures import draw

WIDTH, LABELS, ROW_HEIGHT, TOP = 680, 230, 15, 10


@dataclass(frozen=True)
class Dots:
    label: str
    y: float
    ours: float | None
    published: float | None


@dataclass(frozen=True)
class Chart:
    x: Scale
    ticks: list[Tick]
    rows: list[Dots]
    aim: float | None
    bottom: float
    width: int = WIDTH


def render_study(study: Study, *, paged: bool = False) -> str:
    exhibits = [
        (each, chart(each), None) if isinstance(each, Table) else (each, None, draw(each))
        for each in study.exhibits
    ]
    template = environment().get_template("study.html")
    return template.render(study=study, exhibits=exhibits, paged=paged)


def chart(table: Table) -> Chart | None:
    """Charted columns are in percent."""
    if table.charted is None:
        return None
    cells = [row.cells[table.charted] for row in table.rows]
    figures = [table.aim, *(each for cell in cells for each in (cell.ours, cell.published))]
    x, ticks = percent_axis([0.0, *(each / 100 for each in figures if each)], LABELS, WIDTH - 15)

    def place(figure: float | None) -> float | None:
        return None if figure is None else x(figure / 100)

    rows = [
        Dots(row.label, TOP + ROW_HEIGHT * step, place(cell.ours), place(cell.published))
        for step, (row, cell) in enumerate(zip(table.rows, cells, strict=True))
    ]
    return Chart(x, ticks, rows, place(table.aim), TOP + ROW_HEIGHT * (len(rows) - 0.4))
