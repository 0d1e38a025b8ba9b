import shutil
import time
from datetime import UTC, date, datetime

import exchange_calendars
import pytest
import trustme

from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.publish.deliver.overdue import overdue_day
from tests import forks
from tests.desks import EQUAL, TrialDesk, quick_desk, simulated_prices
from tests.mail_server import NO_LOGIN, PASSWORD, TOKEN, MailServer

PRICES = simulated_prices(265)
DAYS = [day.date() for day in PRICES.index]
TWO = '["cro@example.com", "desk@example.com"]'


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    desk = quick_desk(tmp_path_factory.mktemp("mail"), PRICES[:-1], EQUAL + "nav = 1000000\n")
    desk.run()
    return desk


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("TAILWATCH_SMTP_PASSWORD", PASSWORD)
    return MailServer()


@pytest.fixture
def mailing(finished, server, tmp_path):
    def with_settings(before="", more="", **options):
        shutil.copytree(finished.folder, tmp_path, symlinks=True, dirs_exist_ok=True)
        with (tmp_path / "tailwatch.toml").open("a") as file:
            file.write(before + server.settings(tmp_path, **options) + more)
        return TrialDesk(tmp_path)

    return with_settings


@pytest.mark.parametrize("security", ["starttls", "tls", "none"])
def test_the_latest_report_is_mailed_once_with_its_figure_and_pdf(mailing, server, security):
    desk = mailing(security=security)
    with server.running(security):
        desk.run("--no-email")
        assert server.received == []
        desk.run()
        desk.run()
    ((recipients, message),) = server.received
    var, amount = desk.rows(
        "SELECT var, var_amount FROM forecasts WHERE confidence = 0.99 ORDER BY as_of DESC"
    )[0]
    assert recipients == ["cro@example.com"]
    assert message["Subject"].endswith(f"equal {DAYS[-2]}: 99% VaR {var:.2%} ({amount:,.0f})")
    for kind in ("plain", "html"):
        assert f"losing more than {var:.2%}" in message.get_body(kind).get_content()
    (pdf,) = message.iter_attachments()
    assert pdf.get_content() == (desk.folder / "out" / str(DAYS[-2]) / "equal.pdf").read_bytes()
    assert not any(
        PASSWORD.encode() in f.read_bytes() for f in desk.folder.rglob("*") if f.is_file()
    )


def test_restated_figures_are_mailed_again_and_an_earlier_day_never(mailing, server):
    desk = mailing()
    with server.running():
        desk.run("--as-of", DAYS[-4])
        desk.run()
        fallen = PRICES[:-1].copy()
        fallen.iloc[-1] *= 0.9
        desk.deliver(fallen)
        desk.run()
        assert len(server.received) == 1
        desk.run("--restate-from", DAYS[-2])
    assert len(server.subjects) == 2
    assert server.subjects[1].startswith("[Restated, VaR BREACH")


def test_mail_that_a_server_missed_is_kept_and_sent_later(mailing, server):
    desk = mailing()
    outcome = desk.try_run()
    assert outcome.status == 1
    assert f"127.0.0.1:{server.port} could not be reached" in outcome.err
    desk.deliver(PRICES)
    with server.running():
        desk.run()
    assert [
        str(day) in subject for day, subject in zip(DAYS[-2:], server.subjects, strict=True)
    ] == [True] * 2


def test_nothing_goes_to_a_server_that_is_not_trusted(mailing, server):
    desk = mailing()
    server.authority = trustme.CA()
    with server.running():
        outcome = desk.try_run()
    assert (outcome.status, server.received) == (1, [])
    assert "certificate that is not trusted" in outcome.err


def test_nothing_goes_in_the_clear_if_starttls_is_not_offered(mailing, server):
    desk = mailing()
    with server.running("none"):
        outcome = desk.try_run()
    assert (outcome.status, server.received) == (1, [])
    assert "STARTTLS" in outcome.err


def test_a_wrong_password_is_reported_and_not_shown(mailing, server, monkeypatch):
    monkeypatch.setenv("TAILWATCH_SMTP_PASSWORD", "wrong-secret")
    with server.running():
        outcome = mailing().try_run()
    assert f"refused the login: {NO_LOGIN}" in outcome.err
    assert "wrong-secret" not in outcome.err


@pytest.mark.parametrize(("answer", "later"), [("550 No such user", 0), ("451 Try later", 1)])
def test_a_refused_recipient_is_reported_and_the_others_get_one_copy(
    mailing, server, answer, later
):
    desk = mailing(to=TWO)
    with server.running():
        server.refusals = {"desk@example.com": answer}
        outcome = desk.try_run()
        server.refusals = {}
        desk.run()
    assert outcome.status == 1
    assert f"refused for desk@example.com: {answer}" in outcome.err
    assert [to for to, _ in server.received] == [
        ["cro@example.com"],
        *[["desk@example.com"]] * later,
    ]


def test_a_server_that_hangs_up_at_one_recipient_has_served_none(mailing, server):
    readers = ["a@example.com", "b@example.com", "c@example.com"]
    desk = mailing(to=str(readers))
    with server.running():
        server.refusals = {"b@example.com": "421 Closing"}
        assert desk.try_run().status == 1
        server.refusals = {}
        desk.run()
    assert [to for to, _ in server.received] == [readers]


def test_a_mail_that_is_too_large_goes_without_its_pdf_and_blocks_no_other(mailing, server):
    desk = mailing()
    with server.running(data_size_limit=10_000):
        outcome = desk.try_run("--scheduled")
        desk.run()
    assert "went without its attachment, which the server refused: 552" in outcome.err
    report, warning = (message for _, message in server.received)
    assert "99% VaR: " in report.get_content()
    assert warning["Subject"].startswith("[NO NEW PRICES]")


def test_a_rejected_mail_is_told_once_and_the_next_report_covers_its_day(mailing, server):
    desk = mailing()
    with server.running():
        server.refusals = {"DATA": "550 5.7.1 Rejected by policy"}
        assert "cro@example.com: 550 5.7.1 Rejected by policy" in desk.try_run().err
        server.refusals = {}
        desk.deliver(PRICES)
        desk.run()
    ((_, message),) = server.received
    assert f"- {DAYS[-2]}: return" in message.get_body("plain").get_content()


@pytest.mark.parametrize("token", [TOKEN, "an-old-token"])
def test_a_login_by_token(mailing, server, token, monkeypatch):
    monkeypatch.delenv("TAILWATCH_SMTP_PASSWORD")
    desk = mailing(more='token_command = "cat token.txt"\n')
    (desk.folder / "token.txt").write_text(f"{token}\n")
    with server.running():
        outcome = desk.try_run()
    assert len(server.received) == (token == TOKEN)
    assert ("535 5.7.8 The token has expired" in outcome.err) == (token != TOKEN)
    assert token not in outcome.err


def test_names_keep_their_address_and_headers_keep_to_their_length(mailing, server):
    name = "株" * 40
    to = f'["Risk [EU] <a@example.com>", "{name} <b@example.com>"]'
    desk = mailing(f'to = []\n[portfolios."{name}"]\nweights = "equal"\n', to=to)
    with server.running():
        desk.run()
    ((recipients, message),) = server.received
    assert recipients == ["a@example.com", "b@example.com"]
    assert message["To"].addresses[0].display_name == "Risk [EU]"
    assert f"{name} {DAYS[-2]}" in message["Subject"]
    words = [word for _, raw in message.raw_items() for word in raw.split() if "=?" in word]
    assert 0 < max(map(len, words)) <= 75


def test_a_portfolio_can_have_its_own_recipients_or_none(mailing, server):
    others = 'to = ["pm@example.com"]\n[portfolios.quiet]\nweights = "equal"\nto = []\n'
    with server.running():
        mailing(others).run()
    assert [to for to, _ in server.received] == [["pm@example.com"]]


def test_users_text_adds_no_header_markup_or_fetch(mailing, server):
    hostile = r"<img src=\"http://127.0.0.1:9/x\">\r\nBcc: x@example.com"
    limits = f'limits = [{{ measure = "concentration", max = 0.1, name = "{hostile}" }}]\n'
    desk = mailing(f'{limits}[report]\ndisclaimer = "{hostile}"\n')
    with server.running():
        desk.run()
    ((recipients, message),) = server.received
    assert (recipients, message["Bcc"]) == (["cro@example.com"], None)
    assert message["Subject"].startswith("[OVER LIMIT")
    for html in (
        message.get_body("html").get_content(),
        next(desk.folder.glob("out/*/*.html")).read_text(),
    ):
        assert "&lt;img" in html
        assert "<img" not in html


@pytest.mark.parametrize(
    "address", [r"a@example.com\r\nBcc: b@example.com", "a@example.com, b@example.com", "cro"]
)
def test_an_address_is_one_address(mailing, address):
    outcome = mailing(to=f'["{address}"]').try_run()
    assert outcome.status == 2
    assert "is not one address" in outcome.err


def test_a_scheduled_night_with_no_new_prices_warns_once(mailing, server):
    desk = mailing()
    with server.running():
        desk.run()
        desk.run("--scheduled")
        desk.run("--scheduled")
    assert len(server.subjects) == 2
    assert server.subjects[1].startswith("[NO NEW PRICES] equal")


@pytest.mark.parametrize(
    ("last", "now", "due"),
    [
        (date(2023, 7, 5), datetime(2023, 7, 6, 22, 30), date(2023, 7, 6)),
        (date(2023, 7, 6), datetime(2023, 7, 6, 22, 30), None),
        (date(2023, 7, 6), datetime(2023, 7, 7, 6, 0), None),
        (date(2023, 7, 7), datetime(2023, 7, 9, 22, 30), None),
        (date(2023, 7, 3), datetime(2023, 7, 4, 22, 30), None),
    ],
    ids=["missing", "on time", "next morning", "weekend", "holiday"],
)
def test_prices_are_overdue_only_after_a_trading_day(last, now, due):
    dates = exchange_calendars.get_calendar("XNYS").sessions_in_range("2022-01-03", last).date
    settings = Settings.model_validate({"data": {"prices": "prices.csv"}})
    assert overdue_day(settings, list(dates), "day", last, now.replace(tzinfo=UTC)) == due


@pytest.mark.parametrize("broken", ["prices.csv", "tailwatch.toml"])
def test_a_failed_run_mails_one_alert(mailing, server, broken):
    desk = mailing()
    with (desk.folder / broken).open("a") as file:
        file.write("[nonsense]\n" if broken.endswith("toml") else "2020-13-45,1,2,3\n")
    with server.running():
        assert [desk.try_run().status, desk.try_run().status] == [2, 2]
    ((_, message),) = server.received
    assert message["Subject"].startswith("[ALERT] Tailwatch FAILED")
    assert broken in message.get_content()


def test_with_no_general_recipient_an_alert_goes_to_the_portfolios_readers(mailing, server):
    desk = mailing('to = ["pm@example.com"]\n', to="[]")
    (desk.folder / "prices.csv").unlink()
    with server.running():
        desk.try_run()
    assert [to for to, _ in server.received] == [["pm@example.com"]]


def test_settings_that_cannot_be_parsed_alert_those_of_the_last_good_night(mailing, server):
    desk = mailing()
    desk.run("--no-email")
    with (desk.folder / "tailwatch.toml").open("a") as file:
        file.write("[broken\n")
    with server.running():
        assert desk.try_run().status == 2
    assert [each[:24] for each in server.subjects] == ["[ALERT] Tailwatch FAILED"]


def test_a_scheduled_night_that_finds_the_desk_busy_alerts(mailing, server):
    desk = mailing()
    with server.running(), Desk(desk.folder).lock():
        desk.try_run()
        assert server.received == []
        desk.try_run("--scheduled")
    assert "Another run" in server.received[0][1].get_content()


def test_a_killed_night_alerts_at_once_and_once(mailing, server):
    desk = mailing(security="none")
    with server.running("none"):
        forks.start(forks.die_in_the_night, desk).join()
        deadline = time.monotonic() + 60
        while not server.received and time.monotonic() < deadline:
            time.sleep(0.1)
        assert len(server.received) == 1
        desk.run()
    assert ["was KILLED" in each for each in server.subjects] == [True, False]
