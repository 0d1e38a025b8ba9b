"""How much the readers take. For scale: 33 years of 500 stocks are 30 MB unpacked."""

from tailwatch.errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000
CELLS = 100_000_000
MEMBERS = 20_000


def check_file(name: str, size: int) -> None:
    _check(name, size, FILE_BYTES, f"is larger than the limit of {FILE_BYTES / 1e6:,g} MB")


def check_unpacked(name: str, size: int) -> None:
    limit = f"unpacks to more than the limit of {UNPACKED_BYTES / 1e6:,g} MB"
    _check(name, size, UNPACKED_BYTES, limit)


def check_cells(name: str, count: int) -> None:
    _check(name, count, CELLS, f"spans more than the limit of {CELLS:,} cells")


def check_members(name: str, count: int) -> None:
    _check(name, count, MEMBERS, f"holds more than the limit of {MEMBERS:,} files")


def _check(name: str, amount: int, limit: int, complaint: str) -> None:
    if amount > limit:
        raise InputError(f"{name} {complaint}. Split it into smaller files.")
