"""The docs' recipes, and the wheel."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.desks import EQUAL, quick_desk, simulated_prices

ROOT = Path(__file__).parents[1]


def test_every_recipe_finds_something(tmp_path, no_reports):
    prices = simulated_prices(270)
    limits = 'limits = [{ measure = "var", max = 0.01 }]\n'
    desk = quick_desk(tmp_path, prices[:-1], EQUAL + limits, model="house")
    desk.run()
    prices.iloc[-2:] *= 0.9
    desk.deliver(prices)
    desk.run()
    recipes = re.findall("```sql\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text(), re.DOTALL)
    assert len(recipes) >= 8
    for recipe in recipes:
        outcome = desk.command("sql", recipe, "--format", "csv")
        assert len(outcome.out.splitlines()) > 1, (recipe, outcome.err)


def test_the_wheel_carries_every_template_and_migration(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
    sources = [each for each in (ROOT / "src").rglob("*.*") if "__pycache__" not in each.parts]
    assert any(each.suffix == ".sql" for each in sources)
    assert {each.relative_to(ROOT / "src").as_posix() for each in sources} - packed == set()
