"""The reports in `out/`. A day's latest version has the plain name, and no version is lost."""

import glob
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from tailwatch.reports.edition import Edition, edition_in
from tailwatch.tasks.desk.files import contents, write_whole

_DAY = "[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]"


@dataclass(frozen=True, order=True)
class Slot:
    """The place of one portfolio's report of one day."""

    out: Path
    as_of: date
    portfolio: str

    def file(self, suffix: str) -> Path:
        return self.out / self.as_of.isoformat() / f"{self.portfolio}.{suffix}"

    @property
    def validation(self) -> Path:
        return self.out / self.as_of.isoformat() / f"{self.portfolio}-validation.pdf"

    def kept(self, number: int, suffix: str) -> Path:
        name = f"{self.portfolio}.v{number}.{suffix}"
        return self.out / "earlier" / self.as_of.isoformat() / name

    def earlier(self) -> dict[int, Path]:
        """Each replaced version's PDF, or else its page."""
        found: dict[int, Path] = {}
        while files := [
            file for kind in ("pdf", "html") if (file := self.kept(len(found) + 1, kind)).exists()
        ]:
            found[len(found) + 1] = files[0]
        return found

    def edition(self, number: int | None = None) -> Edition | None:
        """That version if it was replaced, or else the latest."""
        file = self.kept(number, "html") if number else None
        page = contents(file if file and file.exists() else self.file("html"))
        return edition_in(page.decode(errors="replace"), self.as_of, self.portfolio)

    def set_aside(self, number: int) -> None:
        for suffix in ("html", "pdf", "xlsx"):
            if self.file(suffix).exists() and not self.kept(number, suffix).exists():
                write_whole(self.kept(number, suffix), self.file(suffix).read_bytes())


def filled_slots(out: Path, portfolio: str | None = None) -> list[Slot]:
    """Oldest first."""
    pages = out.glob(f"{_DAY}/{glob.escape(portfolio) if portfolio else '*'}.html")
    return sorted(Slot(out, date.fromisoformat(each.parent.name), each.stem) for each in pages)
