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
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_one_character)] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    date_format: Annotated[str, AfterValidator(_whole_date)] | None = None
    header_row: int | None = Field(default=None, ge=0)  # its line; 0 if there is no header
    last_row: int | None = Field(default=None, ge=1)
    sheet: str | None = None
    member: str | None = None  # a name or glob inside a zip archive
    missing: Many[str] = ()
    date_column: Column | None = None
    asset_column: Column | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given


class Source(FileOptions):
    """Prices, returns or exchange rates: a path, a glob, a URL or `yahoo:`."""

    price_column: Column | None = None
    close_column: Column | None = None
    split_column: Column | None = None
    layout: Literal["wide", "long", "single"] | None = None
    columns: Many[str] = ()  # of a wide file: the only ones to read
    asset: str | None = Field(default=None, min_length=1)  # the name of a file's one series
    timezone: Zone | None = None  # the market's
    returns: Literal["percent", "fraction"] | None = None
    are_prices: bool = False  # although they look like returns

    per: str | None = None  # values are units of the column's currency for one of this
    quoted_in: str | None = None  # values are the price of the column's currency in this

    assets: Many[str] = ()
    token_env: Annotated[str, AfterValidator(_variable_name)] | None = None
    token_header: Annotated[str, AfterValidator(_header_name)] | None = None
    timeout: float = Field(default=30.0, gt=0, le=3600)
    retries: int = Field(default=3, ge=0, le=10)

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
    value_column: Column | None = None
    weight_column: Column | None = None
    side_column: Column | None = None
    kind_column: Column | None = None
    currency_column: Column | None = None
    notional_column: Column | None = None
    multiplier_column: Column | None = None
    weights_in: Literal["percent", "fraction"] | None = None
    scale: float | None = Field(default=None, gt=0)  # 1000 if values are in thousands
    dated: bool = True  # False: no date in the file is the date of the holdings
    kinds: dict[str, Kind] = Field(default_factory=dict)  # by a line's label or its asset
    where: dict[str, Many[Cell]] = Field(default_factory=dict)  # by column, the lines to read
    unused_columns: Many[Column] = ()
    holds: Literal["quantity", "value", "weight"] | None = None  # with a column for each asset
    lots: Literal["add", "skip"] | None = None  # lines that add up to another of their holding
    spread: str | None = None  # for bonds that name none, and are no government's
    trades: bool = False  # the lines are all the trades ever made
    same_day: Literal["add", "last"] | None = None  # of several files
    keep: bool = True  # False: earlier deliveries are not used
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
