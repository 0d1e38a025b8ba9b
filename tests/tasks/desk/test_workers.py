from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.workers.jobs import Executor, results_of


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
