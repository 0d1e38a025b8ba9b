"""The wheel."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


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
