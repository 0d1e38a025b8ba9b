"""The steps of `tailwatch explore`, on a copy of the warehouse that is thrown away."""

import logging
import re
from dataclasses import replace
from datetime import date, datetime
from functools import partial

import numpy as np

from tailwatch import __version__
from tailwatch.errors import InputError
from tailwatch.reports.explore.page import render_exploration
from tailwatch.riskmodels.dependence.examination import examine
from tailwatch.tasks.commands.explore.figures import exploration_of
from tailwatch.tasks.commands.explore.sample import FEWEST_DAYS, Sample, shared_sample
from tailwatch.tasks.commands.explore.subjects import find_subject
from tailwatch.tasks.commands.inputs import read_inputs
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.publish.render import Rendered, write_document
from tailwatch.warehouse import runs

log = logging.getLogger(__name__)


def explore_pair(
    desk: Desk, names: tuple[str, str], start: date | None, end: date | None
) -> Rendered:
    if names[0] == names[1]:
        raise InputError(f'A and B are both "{names[0]}". Name two different assets or portfolios.')
    if start and end and start > end:
        raise InputError(f"--from {start} is after --to {end}. Exchange them.")
    settings = read_settings(desk.settings_file)
    sample = read_sample(desk, settings, names, start, end)
    for warning in sample.warnings:
        log.warning("%s", warning)
    log.info("Examining %s shared returns", f"{len(sample.dates):,}")
    found = examine(sample.residuals, settings.estimation.seed)
    page = exploration_of(sample, found, settings.report.disclaimer)
    stem = desk.out / "explore" / _file_stem(sample)
    return write_document(stem, partial(render_exploration, page), "`tailwatch explore`")


def read_sample(
    desk: Desk, settings: Settings, names: tuple[str, str], start: date | None, end: date | None
) -> Sample:
    with desk.warehouse.scratch() as db:
        run_id = runs.begin_run(db, datetime.now(), __version__, settings.digest)
        inputs = read_inputs(db, desk.folder, settings, run_id)
        dates, period = inputs.market.dates, inputs.market.period
        wanted = np.array([(start or date.min) <= day <= (end or date.max) for day in dates])
        if wanted.sum() < FEWEST_DAYS:
            raise InputError(
                f"The tests need {FEWEST_DAYS} returns, and there are only {wanted.sum()} dates to "
                f"use. The prices run from {dates[0]} to {dates[-1]}: supply a longer history, or "
                "widen --from and --to."
            )
        # By name, which is the order that the presets of turned copulas refer to.
        subjects = [find_subject(db, settings, inputs, name, end) for name in sorted(names)]
    sample = shared_sample(subjects, dates, wanted, settings.data.synchronise)
    warnings = [
        f"{each.source} could not be reached, so the last good data were used. {each.reason}"
        for each in inputs.outages
    ]
    if period != "day":
        warnings.append(f"The prices are {period}ly: each day on this page is a {period}.")
    return replace(sample, warnings=(*warnings, *sample.warnings))


def _file_stem(sample: Sample) -> str:
    """A name that had to be changed gets a hash, so that no two pairs share a file."""
    parts = []
    for name in sample.names:
        plain = re.sub(r"[^A-Za-z0-9]+", "-", name)[:40].strip("-")
        parts.append(name if plain == name else f"{plain}-{short_hash(name)[:8]}".lstrip("-"))
    return "_".join([*parts, str(sample.dates[0]), str(sample.dates[-1])])
