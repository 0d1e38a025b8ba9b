from dataclasses import make_dataclass

import pytest

from tailwatch.riskmodels.models import baselines, storage
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.storage import dump_fit, load_fit
from tests.riskmodels.simulation import market


def payload_of(name):
    return dump_fit(PRESETS[name].model.fit(Window(market(300, 2))))


def test_a_damaged_payload_is_refused():
    payload = payload_of("dcc-t")
    for damaged in (b"", payload[:-8], payload[:-1] + bytes([payload[-1] ^ 1]), b"x" + payload):
        with pytest.raises(ValueError, match="cannot be loaded"):
            load_fit(damaged)


@pytest.mark.parametrize("fields", [None, [], [("days", int), ("decay", float, 1.0)]])
def test_a_payload_of_a_class_since_changed_is_refused(monkeypatch, fields):
    payload = payload_of("hs")
    monkeypatch.setattr(storage, "_find", storage._find.__wrapped__)
    if fields is None:
        monkeypatch.delattr(baselines, "Historical")
    else:
        changed = make_dataclass("Historical", fields)
        changed.__module__ = baselines.__name__
        monkeypatch.setattr(baselines, "Historical", changed)
    with pytest.raises(ValueError, match="Historical"):
        load_fit(payload)


def test_only_the_packages_own_classes_are_stored():
    with pytest.raises(TypeError, match="Foreign"):
        dump_fit(make_dataclass("Foreign", [])())
