"""Reading `tailwatch.toml`, with errors that name the key."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.desk.text.doubts import without_settings
from tailwatch.tasks.desk.text.encodings import decode


def read_settings(path: Path) -> Settings:
    if not path.is_file():
        raise InputError(
            f"There is no {path.name} in {path.parent}. Write one with `tailwatch init`, "
            "or name the desk's folder with --desk."
        )
    try:
        return Settings.model_validate(read_toml(path))
    except ValidationError as error:
        # A list whose items were all refused is also reported as too short.
        details = [each for each in error.errors() if each["type"] != "too_short"] or error.errors()
        raise InputError("\n".join(f"{path.name}: {explain(each)}" for each in details)) from None


def read_toml(path: Path) -> dict[str, Any]:
    with without_settings():
        text, _ = decode(path.read_bytes(), path.name)
    # What editors and web pages leave behind, and TOML does not allow.
    text = re.sub("\r\n?", "\n", text).replace("\xa0", " ")
    text = re.sub(r"\A\s*```\w*$|^```\s*\Z", "", text, flags=re.M)
    try:
        return tomllib.loads(unicodedata.normalize("NFC", text))
    except tomllib.TOMLDecodeError as error:
        advice = ""
        if re.search("hex value|Unescaped", str(error)):
            advice = " Write a path with / or in 'single quotes'."
        elif re.search("= *\\[?[“”„‘’]", text):
            advice = ' Use straight quotation marks (").'
        raise InputError(f"{path.name} is not valid TOML: {error}.{advice}") from error


def explain(detail: ErrorDetails) -> str:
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
        case _ if key.endswith(("token_env", "token_header", "path")):
            problem = f"{detail['msg'].replace('Input', 'This', 1)}."  # it may hold a secret
        case _:
            problem = f"{detail['msg'].replace('Input', 'This', 1)}, not {detail['input']!r}."
    return f"{key}: {problem}" if key else problem
