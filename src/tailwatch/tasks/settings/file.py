"""Reading `tailwatch.toml`, with errors that name the key."""

import tomllib
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from tailwatch.errors import InputError
from tailwatch.tasks.settings.schema import Settings


def read_settings(path: Path) -> Settings:
    if not path.is_file():
        raise InputError(
            f"There is no {path.name} in {path.parent}. Write one with `tailwatch init`, "
            "or name the desk's folder with --desk."
        )
    try:
        return Settings.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is not valid TOML: {error}") from error
    except ValidationError as error:
        # A list whose items were all refused is also reported as too short.
        details = [each for each in error.errors() if each["type"] != "too_short"] or error.errors()
        raise InputError("\n".join(f"{path.name}: {_explain(each)}" for each in details)) from error


def _explain(detail: ErrorDetails) -> str:
    key = ".".join(part for part in detail["loc"] if isinstance(part, str) and part != "[key]")
    match detail["type"]:
        case "missing" if key in ("data", "data.prices"):
            return 'data.prices is required. Under [data], write: prices = ["prices.csv"]'
        case "missing":
            return f"{key} is required."
        case "value_error":
            problem = detail["msg"].removeprefix("Value error, ")
        case "too_short":
            problem = "The list is empty."
        case "model_type" | "dict_type":
            problem = f"This should be a table, written [{key}]."
        case _:
            problem = f"{detail['msg'].replace('Input', 'This', 1)}, not {detail['input']!r}."
    return f"{key}: {problem}" if key else problem
