"""Another Python process that does calls for this one, and ends when this one does.

It is not forked, since DuckDB and Prefect have threads of their own. Nor is it from
`multiprocessing`, which would run a user's script again.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from tailwatch.errors import TailwatchError

Result = TypeVar("Result")
_SIZE_BYTES = 8


class AssistantError(TailwatchError):
    """The call failed there, or the process has ended."""


@dataclass(frozen=True)
class Assistant:
    process: subprocess.Popen[bytes]

    def call(self, work: Callable[[], Result]) -> Result:
        """For one thread at a time."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            _send(self.process.stdin, pickle.dumps(work))
            answer = _receive(self.process.stdout)
        except (OSError, EOFError, ValueError):
            self.process.kill()
            self.process.wait()
            raise AssistantError("A worker process died, perhaps for lack of memory.") from None
        error, result = pickle.loads(answer)
        if error:
            raise AssistantError(error)
        return result  # type: ignore[no-any-return]


@contextmanager
def assistant(preparation: str, niceness: int = 0) -> Iterator[Assistant | None]:
    """It begins with a function named as `module:name`. None if no process can be started."""
    line = [sys.executable, "-P", "-m", __name__, preparation, str(niceness)]
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    pipe, silence = subprocess.PIPE, subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            line, stdin=pipe, stdout=pipe, stderr=silence, env=os.environ | paths
        )
    except OSError:
        yield None
        return
    with suppress(BrokenPipeError), process:
        try:
            yield Assistant(process)
        finally:
            process.kill()


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(_SIZE_BYTES))
    stream.write(message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    size = int.from_bytes(stream.read(_SIZE_BYTES))
    if not size or len(message := stream.read(size)) < size:
        raise EOFError
    return message


def _serve(preparation: str, niceness: str) -> None:
    from pkgutil import resolve_name

    answers, calls = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), SimpleQueue[bytes]()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no library prints among them
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.nice(int(niceness))

    def listen() -> None:
        with suppress(EOFError):
            while True:
                calls.put(_receive(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    gc.set_threshold(200_000)  # imports and pages make many objects, and little garbage
    with suppress(Exception):  # a call that needs it will say why
        resolve_name(preparation)()
    gc.freeze()
    while True:
        _send(answers, _answer(calls.get()))


def _answer(call: bytes) -> bytes:
    try:
        work: Callable[[], Any] = pickle.loads(call)
        return pickle.dumps((None, work()))
    except Exception as error:
        return pickle.dumps((f"{type(error).__name__}: {error}", None))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
