"""Portfolios whose weights are given, not optimised."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from tailwatch.warehouse.books import Book
from tailwatch.warehouse.notices import Notice


@dataclass(frozen=True)
class Holdings:
    kind: str
    description: str
    book_on: Callable[[date], Book]
    notices_on: Callable[[date], list[Notice]] = lambda day: []
