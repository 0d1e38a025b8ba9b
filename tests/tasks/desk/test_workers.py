import os
import select
import subprocess
import sys
from functools import partial

import pytest

from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.assistant import AssistantError, assistant
from tailwatch.tasks.desk.workers.jobs import Executor, results_of

NOTHING_TO_LOAD = "os:getpid"


class Inverse:
    def __init__(self, number):
        self.label, self.run = str(number), lambda: 1 / number


def test_scripts_take_turns_and_end_in_order_with_the_next_jobs_already_started():
    started = []
    executor = Executor(1, lambda label, work: started.append(label) or work)

    def script(*numbers):
        found = []
        for number in numbers:
            found += yield from results_of([Inverse(number)])
        return found

    results = executor.interleave([script(1, 2, 4), script(5), script(), script(0)], most=2)
    assert (next(results), started) == ([1, 0.5, 0.25], ["1", "5", "2", "4"])
    assert (next(results), started[-1]) == ([0.2], "0")
    assert list(results) == [[], [Failure("ZeroDivisionError: division by zero")]]


def test_an_assistant_outlives_a_failed_call_and_stray_prints_and_says_when_it_has_died():
    with assistant(NOTHING_TO_LOAD) as other:
        with pytest.raises(AssistantError, match="ZeroDivisionError"):
            other.call(partial(divmod, 1, 0))
        other.call(partial(print, "a library's chatter", flush=True))
        assert other.call(os.getpid) == other.process.pid
        for call in (partial(os._exit, 1), os.getpid):
            with pytest.raises(AssistantError, match="died"):
                other.call(call)


def test_a_busy_assistant_ends_when_its_owner_is_killed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    script = f"""
import pathlib
from tailwatch.tasks.desk.workers.assistant import assistant
with assistant({NOTHING_TO_LOAD!r}) as other:
    other.call(pathlib.Path({str(pipe)!r}).read_text)
"""
    with subprocess.Popen([sys.executable, "-c", script]) as owner, pipe.open("wb", 0) as end:
        owner.kill()
        reader_gone = select.poll()
        reader_gone.register(end, select.POLLERR)
        assert reader_gone.poll(60_000)
