"""A fit as bytes: exact to the bit, and without pickle, so that loading runs no stored code.

The layout is a mark, a checksum, the length of a JSON tree, the tree, and the arrays' bytes.
"""

import dataclasses
import importlib
import json
import math
import struct
import zlib
from functools import cache
from typing import Any, cast

import numpy as np

from tailwatch.riskmodels.models.interface import Fit

_MARK = b"TWFIT001"
_HEADER = struct.Struct("<8sIQ")
_PACKAGE = "tailwatch.riskmodels."
_DTYPES = frozenset({"<f8", "<f4", "<i8", "|b1"})
_SYMMETRIC = "S"  # an order in which only the lower triangle is kept
# Where a module or a class that stored fits name is now.
_MOVED = {"models.shocks": "models.joint_residuals"}


@dataclasses.dataclass
class _Arrays:
    parts: list[memoryview] = dataclasses.field(default_factory=list)
    size: int = 0


def dump_fit(fit: Fit) -> bytes:
    arrays = _Arrays()
    tree = json.dumps(_encode(fit, arrays), separators=(",", ":")).encode()
    checksum = zlib.crc32(tree)
    for each in arrays.parts:
        checksum = zlib.crc32(each, checksum)
    return b"".join([_HEADER.pack(_MARK, checksum, len(tree)), tree, *arrays.parts])


def load_fit(payload: bytes) -> Fit:
    """Raises ValueError if the payload is damaged, or its classes are not today's."""
    try:
        mark, checksum, tree_length = _HEADER.unpack_from(payload)
        body = memoryview(payload)[_HEADER.size :]
        if mark != _MARK or zlib.crc32(body) != checksum:
            raise ValueError("it is damaged or in another format")
        fit = _decode(json.loads(bytes(body[:tree_length])), body[tree_length:])
        if not hasattr(fit, "outlooks"):
            raise ValueError("it is not the fit of a model")
    except (ValueError, TypeError, LookupError, AttributeError, ImportError, struct.error) as error:
        raise ValueError(f"The stored fit cannot be loaded: {error}") from error
    return cast(Fit, fit)


def _encode(value: Any, arrays: _Arrays) -> Any:
    if value is None or isinstance(value, bool | int | float | str):
        return value  # JSON writes a float with the digits that read back to the same bits
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, np.ndarray) and value.dtype.str in _DTYPES:
        # The order in memory is kept, since the last bits of a matrix product depend on it.
        order = "F" if np.isfortran(value) else "C"
        is_square = value.ndim == 2 and len(value) == value.shape[1] and order == "C"
        if is_square and np.array_equal(value, value.T):
            order = _SYMMETRIC
        node = {"dtype": value.dtype.str, "shape": value.shape, "order": order, "at": arrays.size}
        for part in _lower_rows(value) if order == _SYMMETRIC else [value.ravel("A")]:
            arrays.parts.append(np.ascontiguousarray(part).data)
            arrays.size += part.nbytes
        return node
    kind = type(value)
    if not (dataclasses.is_dataclass(kind) and kind.__module__.startswith(_PACKAGE)):
        raise TypeError(f"A fit cannot hold a {kind.__name__}.")
    name = f"{kind.__module__.removeprefix(_PACKAGE)}.{kind.__name__}"
    fields = {field: _encode(getattr(value, field), arrays) for field in _find(name)[1]}
    return {"class": name, "fields": fields}


def _decode(node: Any, arrays: memoryview) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item, arrays) for item in node)
    if not isinstance(node, dict):
        return node
    if node.get("order") == _SYMMETRIC:
        matrix, at = np.empty(node["shape"], node["dtype"]), node["at"]
        for row, column in zip(_lower_rows(matrix), _lower_rows(matrix.T), strict=True):
            row[:] = column[:] = np.frombuffer(arrays, node["dtype"], len(row), at)
            at += row.nbytes
        return matrix
    if "dtype" in node:
        flat = np.frombuffer(arrays, node["dtype"], math.prod(node["shape"]), node["at"])
        return flat.copy().reshape(node["shape"], order=node["order"])
    kind, fields = _find(node["class"])
    if set(node["fields"]) != set(fields):
        raise ValueError(f"the fields of {kind.__name__} have changed")
    return kind(**{field: _decode(item, arrays) for field, item in node["fields"].items()})


def _lower_rows(matrix: np.ndarray) -> list[np.ndarray]:
    return [row[:end] for end, row in enumerate(matrix, 1)]


@cache
def _find(name: str) -> tuple[type, tuple[str, ...]]:
    """A dataclass of this package, and its fields."""
    module, _, class_name = _MOVED.get(name, name).rpartition(".")
    module = _PACKAGE + _MOVED.get(module, module)
    kind = getattr(importlib.import_module(module), class_name)
    if not (
        isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__ == module
    ):
        raise ValueError(f"{name} is not a part of a model")
    return kind, tuple(field.name for field in dataclasses.fields(kind))
