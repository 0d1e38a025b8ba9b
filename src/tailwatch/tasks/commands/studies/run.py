"""A study from its prices to its report."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from tailwatch import __version__
from tailwatch.errors import InputError, TailwatchError
from tailwatch.reports.formats import count, listing, long_date
from tailwatch.reports.study import Caveat, Study
from tailwatch.reports.study_page import render_study
from tailwatch.tasks.commands.night import Night
from tailwatch.tasks.commands.studies import cerrato, jin_lehnert, lai, low, zhang_maringer
from tailwatch.tasks.commands.studies.experiment import Brief, Experiment
from tailwatch.tasks.commands.studies.panel import Choices, read_panel
from tailwatch.tasks.commands.studies.paper import Paper
from tailwatch.tasks.commands.studies.parts import Part
from tailwatch.tasks.commands.studies.sample import choose_assets
from tailwatch.tasks.commands.update import Request
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.publish.render import Rendered, write_document
from tailwatch.warehouse.study import Results, read_results

log = logging.getLogger(__name__)
STUDIES: Mapping[str, Experiment] = {
    "jin-lehnert": jin_lehnert,
    "zhang-maringer": zhang_maringer,
    "cerrato": cerrato,
    "low": low,
    "lai": lai,
}


def run_study(
    name: str, desk: Desk, choices: Choices, run_night: Callable[[Desk, Request], Night]
) -> Rendered:
    if name not in STUDIES:
        raise InputError(f'"{name}" is not a study. {nearest(name, STUDIES)}')
    paper, experiment = Paper.read(name, choices.short), STUDIES[name]
    log.info("Reading the prices")
    panel = read_panel(desk, choices)
    if paper.design.period == "day" and panel.market.period != "day":
        raise InputError(
            f'The study "{name}" needs daily prices, and these are {panel.market.period}ly.'
        )
    assets = choose_assets(paper, panel.assets, is_ordered=bool(choices.only))
    stem = f"{name}-short" if choices.short else name
    brief = Brief(paper, replace(panel, assets=assets), choices, desk.folder / "studies" / stem)
    parts, results = experiment.parts(brief), {}
    desk.folder.mkdir(parents=True, exist_ok=True)
    with desk.lock(f"study-{stem}"):
        for place, part in enumerate(parts, 1):
            log.info("Part %d of %d: %s", place, len(parts), part.name)
            own = part.write(brief.folder)
            if faults := run_night(own, Request(email=False, reports=False)).faults:
                # Models that were tested on different days cannot be compared.
                raise TailwatchError(
                    "\n".join(
                        [f'Part "{part.name}" lacks forecasts, so there is no report.', *faults]
                    )
                )
            with own.warehouse.read() as db:
                results[part.name] = read_results(db)
        log.info("Making the tables and figures")
        render = partial(render_study, _study(brief, experiment, parts[0], results))
        return write_document(desk.out / "studies" / stem, render, "the study again")


def _study(
    brief: Brief, experiment: Experiment, first: Part, results: Mapping[str, Results]
) -> Study:
    paper, panel, tested = brief.paper, brief.panel, first.sample.tested
    claims, exhibits = experiment.findings(brief, results)
    if brief.choices.short:
        claims = [replace(each, held=None) for each in claims]
    estimation, unit = first.settings["estimation"], paper.design.period
    window = count(min(paper.window, len(first.sample.prices) - len(tested) - 1), unit)
    windows = (
        f"A window that expands from {window}"
        if paper.design.first_window
        else f"Windows of {window}"
    )
    used = panel.prices().loc[first.sample.prices.index[0] : tested[-1]]
    assets = list(used.columns[used.notna().any()])
    ours = (
        f"{count(len(assets), 'asset')} ({listing(assets, 12)}) from "
        f"{listing(panel.sources)}. {count(len(tested), unit)} out of sample, from "
        f"{long_date(tested[0])} to {long_date(tested[-1])}. {windows}, "
        f"a refit every {count(estimation['refit_every'], unit)}, and "
        f"{estimation['scenarios']:,} scenarios."
    )
    warnings: dict[str, Caveat] = {}
    for each in results.values():
        for kind, model, how_many, message in each.warnings:
            counts = warnings.setdefault(kind, Caveat(kind, message, Counter())).counts
            counts[paper.label(model)] += how_many
    return Study(
        title=paper.published["title"],
        subject=paper.published["subject"],
        last_day=tested[-1].date(),
        is_short=brief.choices.short,
        their_data=paper.published["data"],
        our_data=ours,
        departures=tuple(paper.published["departures"]),
        claims=tuple(claims),
        exhibits=tuple(exhibits),
        warnings=tuple(warnings.values()),
        version=__version__,
    )
