"""Where prices, rates and positions come from, and an override for each guess of the readers."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tailwatch.tasks.desk.settings.base import Many, Table, Zone

YAHOO = "yahoo:"
REMOTE_KEYS = {"token_env", "token_header", "timeout", "retries", "assets"}


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(f'"{name}" is not an encoding, such as "utf-8" or "cp1252".') from None
    return codecs.lookup(name).name


def _one_character(given: str) -> str:
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n':
        raise ValueError('A separator is one character, such as ";", or "tab" or "space".')
    return separator


def _whole_date(pattern: str) -> str:
    if pattern != "excel" and not (re.search("%[Yy]", pattern) and re.search("%[mbBj]", pattern)):
        raise ValueError('Write the format with a year and a month, as "%d.%m.%Y", or "excel".')
    return pattern


def _variable_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        # The value stays out of the message: it may be the token itself.
        raise ValueError("Give the name of an environment variable, not the token.")
    return name


def _header_name(header: str) -> str:
    if not re.fullmatch(r"[\w-]+(: *[\w-]*( *\{token\})?)?", header, re.ASCII):
        raise ValueError('Name a header, as "X-API-Key" or "Authorization: Token".')
    return header


def _name_or_number(given: Any) -> Any:
    if not ((isinstance(given, str) and given) or (type(given) is int and given >= 1)):
        raise ValueError("Give the column's heading, or its number counted from 1.")
    return given


Kind = Literal["asset", "cash", "future", "bond", "option", "forward", "other", "ignore"]
Column = Annotated[str | int, BeforeValidator(_name_or_number)]

Cell = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]


class FileOptions(Table):
    """How a file becomes a table. What is not set is worked out."""

    path: str = Field(min_length=1)
    """A file, folder or glob. For prices and other series, also a URL or `yahoo:`."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """Such as `"cp1250"`. Unset: a byte-order mark, UTF-8, UTF-16, or the Windows code page in
    which the text spells words."""
    separator: Annotated[str, AfterValidator(_one_character)] | None = None
    """One character, `"tab"` or `"space"`. Unset: a tab, semicolon, bar, comma or spaces, or what a
    first line `sep=;` says."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Unset, it is the one that fits the table's numbers."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Of day, month and year. Unset, it is the one order that fits every date."""
    date_format: Annotated[str, AfterValidator(_whole_date)] | None = None
    """A `strptime` format such as `"%d.%m.%Y"`, or `"excel"` for day numbers."""
    header_row: int | None = Field(default=None, ge=0)
    """The header's line, or 0 if there is none. Unset, it is found below any titles."""
    last_row: int | None = Field(default=None, ge=1)
    """The table's last line. Unset, footers and totals are left out."""
    sheet: str | None = None
    """A workbook's sheet. Unset, the one visible sheet with a table. For prices, `"*"` reads a
    sheet for each asset."""
    member: str | None = None
    """A name or glob inside a zip archive. Unset, every table in it is read."""
    missing: Many[str] = ()
    """More marks of a missing value, beside an empty cell, `.`, `-`, `NA`, `N/A`, `null`, `#N/A`
    and the like."""
    date_column: Column | None = None
    """The column of dates. Unset, it is found by its heading and content."""
    asset_column: Column | None = None
    """The column of asset names, likewise."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given


class Source(FileOptions):
    """Prices, returns or exchange rates: a path, a glob, a URL or `yahoo:`."""

    price_column: Column | None = None
    """The price from which returns are taken. Unset, the adjusted close is preferred."""
    close_column: Column | None = None
    """The traded close, at which quantities are valued."""
    split_column: Column | None = None
    """New shares for each old one."""
    layout: Literal["wide", "long", "single"] | None = None
    """The table's shape. Use `"single"` if the one column's heading is not the asset's name."""
    columns: Many[str] = ()
    """The only assets to read from a wide file."""
    asset: str | None = Field(default=None, min_length=1)
    """The name of a file's one series. Unset, it is the file's name without its ending."""
    timezone: Zone | None = None
    """The market's zone, for times that are written in another. Unset, the day is the one
    written."""
    returns: Literal["percent", "fraction"] | None = None
    """The file holds simple returns in this unit. -99.99, -999 and -9999 then mean missing."""
    are_prices: bool = False
    """Read a file that is refused because it looks like returns: often negative, or with `%`."""

    per: str | None = None
    """For rates headed by one currency: each is so many units of it for one of this currency."""
    quoted_in: str | None = None
    """For rates headed by one currency: each is its price in this currency."""

    assets: Many[str] = ()
    """The names for `{asset}` in a URL, one download each; or Yahoo's symbols."""
    token_env: Annotated[str, AfterValidator(_variable_name)] | None = None
    """The environment variable that holds a token. It replaces `{token}` in the URL, or else is
    sent as `Authorization: Bearer`."""
    token_header: Annotated[str, AfterValidator(_header_name)] | None = None
    """Another header for the token, such as `"X-API-Key"` or `"Authorization: Token"`."""
    timeout: float = Field(default=30.0, gt=0, le=3600)
    """Seconds of silence that end a download. A whole download may take ten times as long."""
    retries: int = Field(default=3, ge=0, le=10)
    """Further tries, after 1, 2, 4, ... seconds, or as `Retry-After` asks, up to 120."""

    @property
    def is_url(self) -> bool:
        return self.path.lower().startswith(("http://", "https://"))

    @property
    def is_yahoo(self) -> bool:
        return self.path.lower().startswith(YAHOO)

    @property
    def is_remote(self) -> bool:
        return self.is_url or self.is_yahoo

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.per and self.quoted_in:
            raise ValueError('Give "per" or "quoted_in", not both.')
        if self.returns and self.are_prices:
            raise ValueError('Give "returns" or "are_prices", not both.')
        if "://" in self.path and not self.is_url:
            raise ValueError("A URL must start with https:// or http://.")
        if "{token}" in self.path and not self.token_env:
            raise ValueError('A URL with {token} needs "token_env", the variable that holds it.')
        if self.token_header and not self.token_env:
            raise ValueError('"token_header" needs "token_env", the variable that holds the token.')
        unused = [key for key in REMOTE_KEYS if getattr(self, key) != _default(key)]
        if unused and not self.is_remote:
            raise ValueError(f'"{min(unused)}" applies only to a URL or to Yahoo.')
        return self


def _default(key: str) -> Any:
    return Source.model_fields[key].default


class PositionsSource(FileOptions):
    """Holdings: a file, a folder, a glob, or a list of these."""

    quantity_column: Column | None = None
    """The column of shares, contracts or face values."""
    value_column: Column | None = None
    """The column of market values."""
    weight_column: Column | None = None
    """The column of weights."""
    side_column: Column | None = None
    """The column that says long or short."""
    kind_column: Column | None = None
    """The column that says what kind of holding a line is."""
    currency_column: Column | None = None
    """The column of currencies."""
    notional_column: Column | None = None
    """The column of futures' notionals."""
    multiplier_column: Column | None = None
    """The column of contract sizes."""
    weights_in: Literal["percent", "fraction"] | None = None
    """The unit of the weights."""
    scale: float | None = Field(default=None, gt=0)
    """1000 if the values are in thousands."""
    dated: bool = True
    """`false` if no date in the file or its name is that of the positions."""
    kinds: dict[str, Kind] = Field(default_factory=dict)
    """By asset or label, what its lines are: `{ "Sweep" = "cash" }`."""
    where: dict[str, Many[Cell]] = Field(default_factory=dict)
    """By column, the value or values to read: `{ portfolio = "growth" }`. The key `account` also
    matches the title above a table."""
    unused_columns: Many[Column] = ()
    """Columns to pass over."""
    holds: Literal["quantity", "value", "weight"] | None = None
    """What the numbers are, in a file that has a column for each asset."""
    lots: Literal["add", "skip"] | None = None
    """What to do with lines that add up to another line of their holding."""
    spread: str | None = None
    """The credit spread of bonds that name none, unless their line says that they are a
    government's."""
    trades: bool = False
    """`true` if the lines are all the trades ever made. They are added up, with no regard to splits
    or cash."""
    same_day: Literal["add", "last"] | None = None
    """Whether several files of one day are added, or the last by name counts."""
    keep: bool = True
    """`false` uses only what the files hold now, and no earlier delivery."""
    also: tuple["PositionsSource", ...] = ()  # the rest of a list

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("path"), list):
            given = [given | {"path": each} for each in given["path"]]
        if not isinstance(given, list):
            return given
        if not given or not all(isinstance(each, str | dict) for each in given):
            raise ValueError("A list of positions needs at least one path, and only paths.")
        first = {"path": given[0]} if isinstance(given[0], str) else given[0]
        return first | {"also": tuple(given[1:])}
