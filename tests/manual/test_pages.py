"""The manual against the code, and against itself."""

import re
import tomllib

import pytest
import typer

from tailwatch.flows.cli import app
from tailwatch.tasks.desk.settings.schema import Settings
from tests.desks import EQUAL, quick_desk, simulated_prices
from tests.manual import DOCS, FENCE, ROOT, blocks
from tests.manual.references import REGION, refreshed, tables

PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return FENCE.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", ["settings.md", "views.md", "models.md"])
def test_the_references_are_those_of_the_code(page):
    text = (DOCS / page).read_text()
    assert REGION.search(text)
    assert text == refreshed(text), "Run: python -m tests.manual"


def test_no_table_of_settings_and_no_view_is_left_out():
    settings, views = ((DOCS / name).read_text() for name in ("settings.md", "views.md"))
    assert {name for _, name, _ in REGION.findall(settings)} == set(tables())
    assert all(f"## `[{name}" in settings for name in Settings.model_fields)
    index = views[views.index("## Which view") : views.index("## Conventions")]
    assert sorted(re.findall(r"`(\w+)`", index)) == re.findall(r"### `(\w+)`", views)


def test_every_command_and_flag_is_listed():
    text = (DOCS / "commands.md").read_text()
    for name, command in typer.main.get_command(app).commands.items():
        assert f"| `{name}" in text
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", text)] == []


def test_every_link_leads_somewhere_and_the_readme_to_every_page():
    reached, broken = set(), []
    for page in PAGES:
        for link in re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page)):
            name, _, anchor = link.partition("#")
            target = (page.parent / name).resolve() if name else page
            if not target.is_file() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
            if page == PAGES[0]:
                reached.add(target)
    assert broken == []
    assert set(DOCS.iterdir()) <= reached


def test_pages_that_the_code_names_exist():
    text = "".join(each.read_text() for each in (ROOT / "src").rglob("*.py"))
    named = set(re.findall(r"docs/([\w-]+\.md)", text))
    assert named
    assert named <= {page.name for page in PAGES}


def test_every_example_of_settings_loads():
    examples = [text for page in PAGES[1:] for text in blocks(page.name, "toml")]
    assert len(examples) > 15
    for text in examples:
        given = tomllib.loads(text)
        Settings.model_validate(given | {"data": {"prices": "prices.csv"} | given.get("data", {})})


def test_every_query_finds_something(tmp_path, no_reports):
    prices = simulated_prices(270)
    limits = 'limits = [{ measure = "var", max = 0.01 }]\n'
    desk = quick_desk(tmp_path, prices[:-1], EQUAL + limits, model="joint")
    desk.run()
    prices.iloc[-2:] *= 0.9
    desk.deliver(prices)
    desk.run()
    queries = blocks("analyse.md", "sql")
    assert len(queries) >= 8
    for query in queries:
        outcome = desk.command("sql", query, "--format", "csv")
        assert len(outcome.out.splitlines()) > 1, (query, outcome.err)
