"""Clocks, and desks to run them on."""

import io
import os
import re
import select
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

DATA = Path(os.environ["TAILWATCH_REFERENCE"]).resolve() / "data"
US50, US89 = DATA / "us50_prices_2001_2022.csv.gz", DATA / "us89_prices_1995_2004.csv.gz"
US500 = DATA / "us500_prices_1990_2022.csv.gz"


FIRST_RELEASE = "71b4791"


@cache
def _first_release() -> tempfile.TemporaryDirectory[str]:
    """Its source, from the project's history. It runs on the same libraries."""
    folder, project = tempfile.TemporaryDirectory(), Path(__file__).parents[2]
    packed = subprocess.check_output(["git", "archive", FIRST_RELEASE, "src"], cwd=project)
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder.name, filter="data")
    subprocess.check_call([sys.executable, "-m", "compileall", "-q", folder.name])
    return folder


def prices(file: Path) -> pd.DataFrame:
    return pd.read_csv(file, index_col=0)


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result, and the least processor time: on one thread, a busy machine hardly moves it."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.gigabytes:.2f} GB"


def command(*arguments: object, cores: int | None = None, released: bool = False) -> Usage:
    """A whole `tailwatch` command in a process of its own."""
    line = [sys.executable, "-m", "tailwatch", *map(str, arguments)]
    pin = cores and (lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]))
    source = {"PYTHONPATH": f"{_first_release().name}/src"} if released else {}
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            line, stdout=log, stderr=log, preexec_fn=pin or None, env=os.environ | source
        )
        # Not `ru_maxrss`, which starts from the size of this process, and leaves out workers.
        peak, watched, handle = 0, psutil.Process(process.pid), os.pidfd_open(process.pid)
        while not select.select([handle], [], [], 0.04)[0]:
            peak = max(peak, _bytes(watched))
        seconds, (_, failed, usage) = time.perf_counter() - start, os.wait4(process.pid, 0)
        os.close(handle)
        if failed:
            log.seek(0)
            sys.exit(log.read().decode())
    return Usage(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)


def _bytes(process: psutil.Process) -> int:
    """What it and its workers hold now. Pages of libraries that they share count once."""
    total = 0
    with suppress(psutil.Error, OSError):
        total = process.memory_info().rss
        for each in _descendants(process.pid):
            # Until it has started its own program, a child shows its parent's memory.
            if each.cmdline() != process.cmdline():
                total += (memory := each.memory_info()).rss - memory.shared
        status = Path(f"/proc/{process.pid}/status").read_text()
        if own_peak := re.search(r"VmHWM:\s*(\d+)", status):  # which may lie between two looks
            total = max(total, 1024 * int(own_peak[1]))
    return total


def _descendants(pid: int) -> Iterator[psutil.Process]:
    """psutil's own search reads every process of the machine, and slows the one that is timed."""
    for thread in Path(f"/proc/{pid}/task").iterdir():
        for child in (thread / "children").read_text().split():
            yield psutil.Process(int(child))
            yield from _descendants(int(child))


def middle(usages: Iterable[Usage]) -> Usage:
    """The median time, with the most memory."""
    ordered = sorted(usages, key=lambda each: each.seconds)
    most = max(each.gigabytes for each in ordered)
    return replace(ordered[len(ordered) // 2], gigabytes=most)


def run(folder: Path, *flags: object, cores: int | None = None, released: bool = False) -> Usage:
    return command("run", "--direct", "--desk", folder, *flags, cores=cores, released=released)


@contextmanager
def desk(file: Path | str, start: str, more: str = "") -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        settings = f"[data]\nprices = '{file}'\n[schedule]\nstart = {start}\n{more}"
        Path(folder, "tailwatch.toml").write_text(settings)
        yield Path(folder)
