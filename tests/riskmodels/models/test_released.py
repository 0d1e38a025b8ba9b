"""A desk of the first release must not be told to restate, nor lose its fits."""

import json
import lzma
from dataclasses import make_dataclass

import pytest

from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.models.definition import SPELLINGS, definition
from tailwatch.riskmodels.models.storage import load_fit
from tailwatch.tasks.desk.settings.schema import Estimation, Settings
from tests.riskmodels.models.released.make import CASES, DEFINITIONS, FITS, parameters, with_prices


def digest(name, tables):
    return Settings.model_validate(with_prices(tables)).definition(name)


def test_released_definitions_hold():
    released = [json.loads(line) for line in DEFINITIONS.read_text().splitlines()]
    assert [[digest(name, tables), name, tables] for _, name, tables in released] == released


def test_every_preset_and_named_part_has_a_spelling_of_its_own():
    assert all(digest(name, tables) for name, tables in CASES)
    assert len({row.split()[0] for row in SPELLINGS.values()}) == len(SPELLINGS)


@pytest.mark.parametrize(("row", "name"), [("", "floor"), ("least=floor?", "least")])
def test_renaming_a_part_or_adding_a_field_keeps_its_definition(monkeypatch, row, name):
    renamed = make_dataclass("Tails", [("floor", int, 5), ("share", float, 0.1)])
    monkeypatch.setitem(SPELLINGS, "Tails", f"KernelPareto tail=share {row}")
    assert definition(renamed()) == definition(KernelPareto())
    assert definition(renamed(floor=6)) == f"KernelPareto(tail=0.1, {name}=6)"


def test_a_new_estimation_key_counts_only_off_its_default():
    class Later(Estimation):
        weighting: str = "flat"

    assert Later(seed=2).definition == Estimation(seed=2).definition
    assert Later(weighting="decaying").definition != Estimation().definition


def test_released_fits_load():
    for name, (payload, expected) in json.loads(lzma.decompress(FITS.read_bytes())).items():
        assert parameters(load_fit(bytes.fromhex(payload))) == expected, name
