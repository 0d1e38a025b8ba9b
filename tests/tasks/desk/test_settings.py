from datetime import date, datetime
from itertools import islice

import pytest
from cronsim import CronSim

from tailwatch.errors import InputError
from tailwatch.flows.prefect_setup import prepare_prefect
from tailwatch.tasks.desk.settings.file import read_settings

DATA = '[data]\nprices = ["prices.csv"]\n'


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "tailwatch.toml").write_text(text)
        return read_settings(tmp_path / "tailwatch.toml")

    return read


def test_only_the_prices_are_required(read):
    settings = read(DATA)
    assert (settings.estimation.window, settings.estimation.refit_every) == (1500, 50)
    assert settings.risk.confidence == (0.95, 0.975, 0.99)
    assert settings.portfolios["equal"].weights == "equal"
    assert settings.portfolios["safest"].optimise == "min-es"
    assert settings.portfolios["safest"].confidence == 0.975


def test_a_single_value_stands_for_a_list_and_a_quoted_date_for_a_date(read):
    settings = read(DATA + '[risk]\nconfidence = 0.99\n[schedule]\nstart = "2020-01-02"')
    assert settings.risk.confidence == (0.99,)
    assert settings.schedule.start == date(2020, 1, 2)


def test_the_headline_model_always_runs(read):
    assert read(DATA + '[models]\nrun = ["hs"]\nheadline = "fhs"').models.names == ("fhs", "hs")


def test_house_is_the_default_headline_and_brings_its_members(read):
    models = read(DATA + '[models]\nrun = ["hs"]').models
    assert models.names == ("house", "dcc-t", "portfolio-ngarch", "hs")


def test_the_next_day_is_always_a_horizon(read):
    assert read(DATA + "[risk]\nhorizons = [20, 10, 20]").risk.horizons == (1, 10, 20)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "data.prices is required"),
        (DATA + "[estimation]\nwindw = 500", 'estimation: "windw" .* Did you mean "window"'),
        (DATA + "[estimaton]\nwindow = 500", 'Did you mean "estimation"'),
        (
            DATA + '[estimation]\nwindow = "long"',
            "estimation.window: .*number of days.* not 'long'",
        ),
        (DATA + "[estimation]\nwindow = 100", "below min_history"),
        (DATA + "[estimation]\nseed = true", "estimation.seed"),
        (DATA + "[risk]\nconfidence = [99]", "risk.confidence: .* not 99"),
        (DATA + "[risk]\nconfidence = [0.01]", "risk.confidence: .* not 0.01"),
        (DATA + "[risk]\nconfidence = []", "risk.confidence: The list is empty"),
        (DATA + "[risk]\nhorizons = [0]", "risk.horizons: .* not 0"),
        (DATA + "[risk]\nhorizons = [2.5]", "risk.horizons: .* not 2.5"),
        (DATA + "[risk]\nhorizons = [1000]", "risk.horizons: .*260"),
        (DATA + '[models]\ncopula = "fhs"', 'models.copula: "fhs" is not a copula'),
        (DATA + '[portfolios.a]\noptimise = "min-es"\nmodel = "house"', "portfolios.a.model"),
        (DATA + '[models]\nrun = ["dcc_t"]', 'Did you mean "dcc-t"'),
        (DATA + "[portfolios.a]\nnav = 1", "portfolios.a: Give exactly one"),
        (DATA + '[portfolios.a]\nweights = "equal"\nmax_weight = 0.2', "only together with"),
        (DATA + '[portfolios.a]\noptimise = "min-es"\nmodel = "hs"', "portfolios.a.model"),
        (DATA + '[portfolios."../a"]\nweights = "equal"', "cannot name a report file"),
    ],
)
def test_a_wrong_setting_is_named(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


@pytest.mark.parametrize("of_month", ["*", "L", "LW", "*/2", "1-7", "1-31"])
@pytest.mark.parametrize("of_week", ["*", "1-5", "WED", "5L", "5#2", "*/2", "0-6"])
def test_a_cron_line_is_refused_or_means_the_same_to_prefect(
    read, tmp_path_factory, of_month, of_week
):
    prepare_prefect(tmp_path_factory.getbasetemp() / "prefect")
    from prefect._vendor.croniter import croniter

    line, start = f"30 22 {of_month} * {of_week}", datetime(2024, 1, 1)
    try:
        read(f'{DATA}[schedule]\ncron = "{line}"')
    except InputError:
        assert of_month == "LW" or of_week == "5L" or "*" not in (of_month, of_week)
        return
    theirs = croniter(line, start)
    assert all(theirs.get_next(datetime) == each for each in islice(CronSim(line, start), 40))
