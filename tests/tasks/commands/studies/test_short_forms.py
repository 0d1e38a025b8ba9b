"""The short form of each study, on the real files."""

import html
import re

import pandas as pd
import pytest

from tests.desks import TrialDesk, tailwatch


@pytest.fixture
def study(reference, tmp_path, monkeypatch):
    def run(name, file, *flags, pdf=False):
        if not pdf:
            monkeypatch.setattr("tailwatch.tasks.publish.render.render_pdf", lambda page: b"")
        arguments = (
            "--prices",
            reference / "data" / file,
            "--short",
            "--direct",
            "--desk",
            tmp_path,
        )
        outcome = tailwatch("study", name, *arguments, *flags)
        assert outcome.status == 0, outcome.err
        files = [tmp_path / "out" / "studies" / f"{name}-short.{each}" for each in ("html", "pdf")]
        assert outcome.out.split() == list(map(str, files))
        assert list(tmp_path.rglob("*.html")) == files[:1]
        assert "Forecasting" in outcome.err
        text = " ".join(html.unescape(re.sub("<.*?>", " ", files[0].read_text())).split())
        assert "Not judged" in text
        assert not re.search(r"Held|Did not hold|\bnan\b", text)
        return text, lambda part: TrialDesk(tmp_path / "studies" / f"{name}-short" / part)

    return run


def test_jin_lehnert(study, reference):
    file = "us89_prices_1995_2004.csv.gz"
    only = ",".join(pd.read_csv(reference / "data" / file, nrows=0).columns[1:21])
    sizes = (
        "--assets",
        reference / "data/us500_assets.csv",
        "--size-column",
        "market_cap_usd_bn_2012",
    )
    text, part = study("jin-lehnert", file, "--only", only, *sizes)
    assert "Value weights, a stand-in with hindsight" in text
    assert "to 3 December 2004" in text
    assert part("passive").value("SELECT count(DISTINCT model) FROM forecasts") == 18
    prices = pd.read_csv(reference / "data" / file, index_col=0, usecols=range(21)).loc[
        :"2004-12-03"
    ]
    last = (
        "SELECT DISTINCT realised FROM outcomes WHERE portfolio = 'equal' AND date = '2004-12-03'"
    )
    assert part("passive").value(last) == pytest.approx(prices.pct_change().iloc[-1].mean())


def test_zhang_maringer(study, reference):
    file = "five_stocks_prices_2000_2009.csv"
    text, part = study("zhang-maringer", file)
    assert "(976.7)" in text
    beta = "SELECT value FROM parameters WHERE asset = 'JNJ' AND name = 'beta' ORDER BY fitted_on"
    assert f"{part('zm-t').rows(beta)[-1][0]:.3f} (0.852)" in text
    chosen = part("zm-t").table(
        "FROM weights WHERE portfolio = 'min-var' AND as_of = (SELECT min(as_of) FROM weights)"
    )
    closes = pd.read_csv(reference / "data" / file, index_col=0, parse_dates=True).loc[
        chosen["as_of"][0]
    ]
    shares = 1e6 * chosen.set_index("asset")["weight"] / closes
    assert shares.to_numpy() == pytest.approx(shares.round().to_numpy(), abs=1e-3)


def test_cerrato(study):
    text, part = study("cerrato", "us50_prices_2001_2022.csv.gz")
    assert "to 31 December 2012" in text
    spread = dict(part("beta").rows("SELECT asset, stddev(simple_return) FROM returns GROUP BY 1"))
    assert spread["high"] > 1.5 * spread["low"]


def test_low(study, reference):
    file = "industries12_monthly_percent_1926_2017.csv"
    text, part = study("low", file, "--returns", "percent")
    assert "24 months out of sample, from 31 January 2009 to 31 December 2010" in text
    desk, given = (
        part("3-assets"),
        pd.read_csv(reference / "data" / file, index_col=0, parse_dates=True),
    )
    excess = given[["Manuf", "Money", "Other"]].sub(given["RF"], axis=0) / 100
    weights = desk.table("FROM weights WHERE portfolio = 'mvn'")
    held = weights.pivot(index="as_of", columns="asset", values="weight")
    earned = (held.shift() * excess).dropna().sum(axis=1)
    assert len(earned) == 24
    mean, deviation = (
        f"{each:z.{n}f}" for each, n in ((100 * earned.mean(), 2), (100 * earned.std(), 1))
    )
    assert f"MVN {mean} (0.53) {deviation} (8.6)".replace("-", "−") in text


def test_lai(study, tmp_path):
    text, part = study("lai", "three_indices_prices_1991_2006.csv", pdf=True)
    assert next(tmp_path.rglob("*.pdf")).read_bytes().startswith(b"%PDF")
    desk = part("pair-1")
    held = "SELECT DISTINCT asset, weight FROM weights WHERE portfolio = 'short-1' ORDER BY 1"
    assert desk.rows(held) == [("DAX", -0.5), ("FTSE", -0.5)]
    var = dict(
        desk.rows("SELECT model, avg(var) FROM outcomes WHERE portfolio = 'long-1' GROUP BY 1")
    )
    saving = f"{100 * (1 - var['lai-gumbel'] / var['lai-dcc']):z.1f}".replace("-", "−")
    assert f"{saving} (6.6)" in text
