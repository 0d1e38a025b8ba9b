"""What all tables of the settings share."""

import difflib
from collections.abc import Collection
from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

Item = TypeVar("Item")
MOST_LISTED = 40


def nearest(word: str, known: Collection[str]) -> str:
    """A sentence that suggests the known word nearest to a wrong one, or else lists a few."""
    by_case = {each.lower(): each for each in known}
    if match := difflib.get_close_matches(word.lower(), by_case, n=1):
        return f'Did you mean "{by_case[match[0]]}"?'
    ending = ", ..." if len(known) > MOST_LISTED else "."
    return f"Known here: {', '.join(sorted(known)[:MOST_LISTED])}{ending}"


class Table(BaseModel):
    """A table of the settings. The text under each key becomes its row in the manual."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table, fields = {}, {field.alias or name: field for name, field in cls.model_fields.items()}
        for key, value in given.items():
            if key.lower() not in fields:
                raise ValueError(f'"{key}" is not a known key. {nearest(key, fields)}')
            if key.lower() in table:
                raise ValueError(f'"{key.lower()}" is given twice.')
            keywords = _keywords(fields[key.lower()].annotation)
            is_keyword = isinstance(value, str) and value.lower() in keywords
            table[key.lower()] = value.lower() if is_keyword else value
        return table


def _keywords(annotation: Any) -> set[Any]:
    """The words that a key takes, which may then be written in any letter case."""
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return set().union(*map(_keywords, get_args(annotation)))


def _as_tuple(given: Any) -> Any:
    return tuple(given) if isinstance(given, list | tuple) else (given,)


def _as_date(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    try:
        return date.fromisoformat(given.strip())
    except ValueError:
        raise ValueError(f'"{given}" is not a date. Write it as 2020-01-31.') from None


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ValueError, KeyError, OSError):
        raise ValueError(f'"{name}" is not a time zone, such as "Europe/London".') from None
    return name


Many = Annotated[tuple[Item, ...], BeforeValidator(_as_tuple)]
Day = Annotated[date, BeforeValidator(_as_date)]
Zone = Annotated[str, AfterValidator(_known_zone)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
