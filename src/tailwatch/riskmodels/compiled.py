"""The one way that a loop is compiled.

numba's cache notices a change only in a kernel's own file, so a kernel calls no kernel, and reads
no constant, from another file.
"""

import atexit
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from threadpoolctl import threadpool_limits

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with arithmetic in the order written, so that a longer input changes no bit."""
    return _compile(function, fastmath=False)


def summing_kernel(function: Function) -> Function:
    """Compile with leave to reorder sums, which vectorises them. For fitting, not filtering."""
    return _compile(function, fastmath={"reassoc"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    # Never parallel=True: it kills forked children, and can abort under threads.
    decorate = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=fastmath)
    try:
        return cast(Function, decorate(function))
    except RuntimeError:
        # Neither the package's folder nor the user's cache is writable. The cache holds code, so
        # it goes in a private folder and not under a name that another user could take first.
        folder = tempfile.mkdtemp(prefix="tailwatch-kernels-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        cast(Any, numba.config).CACHE_DIR = folder
        return cast(Function, decorate(function))


@kernel
def start_numba() -> None:
    """The first kernel of a process waits a third of a second for numba to set itself up."""


@contextmanager
def computing() -> Iterator[None]:
    """On one BLAS thread for each worker, so that no sum depends on the number of cores.

    numba starts meanwhile, since the caller's first work is to wait for files. It starts second:
    to list the loaded libraries while another thread loads one can deadlock.
    """
    with threadpool_limits(1):
        (starting := threading.Thread(target=start_numba, name="numba")).start()
        try:
            yield
        finally:
            starting.join()
