"""Models and results as versioned JSON, which loads back whole.

A saved file is {"format": "loopdemog", "format_version": 1, "content": ...}. A model is written
plainly, so that it can be edited or made by other programs. A result is written field by field,
with a checksum. Loading builds only the classes listed here, and runs nothing from the file.

The fields' names are part of the format. To change one, raise FORMAT_VERSION and migrate.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from loopdemog.errors import LoopdemogError, located
from loopdemog.io.files import PathLike, damaged, read_bytes, write_bytes
from loopdemog.model import IID, KINDS, GivenSequence, Markov, Model
from loopdemog.studies.result import Result
from loopdemog.studies.storable import STORABLE
from loopdemog.version import __version__

FORMAT_VERSION = 1
_DTYPES = {"f": "float64", "i": "int64", "u": "int64", "b": "bool"}


def save(item: Model | Result, path: PathLike) -> None:
    """Write a model or a result as JSON that `load` restores whole. The write is atomic."""
    if not isinstance(item, Model | Result):
        raise LoopdemogError(f"only a model or a result can be saved, not a {type(item).__name__}.")
    if str(path).lower().endswith((".csv", ".xlsx")):
        raise LoopdemogError(f"{path}: save writes JSON. For a table, use loopdemog.export.")
    document = {"format": "loopdemog", "format_version": FORMAT_VERSION, "version": __version__}
    content = _encoded(item)
    if isinstance(item, Result):
        document["checksum"] = _checksum(content)
    write_bytes(path, json.dumps(document | {"content": content}, allow_nan=False).encode() + b"\n")


def load(path: PathLike) -> Any:
    """Read a model or a result that `save` wrote."""
    with located(str(path)), damaged("saved model or result"):
        return loads(read_bytes(path).decode("utf-8-sig"))


def loads(text: str) -> Model | Result:
    """The model or result that a saved file's text holds."""
    with damaged("saved model or result"):
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != "loopdemog":
            raise LoopdemogError(
                "it is JSON, but not a saved model or result. Write those with --save, `loopdemog "
                "convert` or loopdemog.save; --format json is only for other programs to read."
            )
        if document["format_version"] != FORMAT_VERSION:
            raise LoopdemogError(
                f"its format has version {document['format_version']}, and this loopdemog reads "
                f"version {FORMAT_VERSION}. Upgrade loopdemog."
            )
        content = document["content"]
        if content["type"] != "Model" and document["checksum"] != _checksum(content):
            raise ValueError("its checksum does not match")
        item = _decoded(content)
        if not isinstance(item, Model | Result):
            raise TypeError("it holds something else")
        return item


def model_in(item: Model | Result) -> Model:
    """A saved model, or the model that a saved result is about."""
    model = item if isinstance(item, Model) else getattr(item, "model", None)
    if not isinstance(model, Model):
        raise LoopdemogError("it holds a result without a model. Open it with loopdemog.load.")
    return model


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _encoded(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple):
        return [_encoded(item) for item in value]
    if isinstance(value, list):
        return {"type": "list", "items": [_encoded(item) for item in value]}
    if isinstance(value, Mapping):
        return {"type": "dict", "items": [[key, _encoded(item)] for key, item in value.items()]}
    if isinstance(value, np.ndarray):
        dtype = _DTYPES[value.dtype.kind]
        return {
            "type": "array",
            "dtype": dtype,
            "shape": value.shape,
            "items": value.ravel().tolist(),
        }
    if isinstance(value, Model):
        return _model_record(value)
    content = {
        field.name.lstrip("_"): _encoded(getattr(value, field.name)) for field in fields(value)
    }
    return {"type": STORABLE[type(value).__name__].__name__, "fields": content}


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    if not isinstance(value, dict):
        return value
    match value["type"]:
        case "list":
            return [_decoded(item) for item in value["items"]]
        case "dict":
            return {key: _decoded(item) for key, item in value["items"]}
        case "array":
            dtype = _DTYPES[np.dtype(value["dtype"]).kind]
            return np.array(value["items"], dtype=dtype).reshape(value["shape"])
        case "Model":
            return _model(value)
    cls = STORABLE[value["type"]]
    return cls(**{f.name: _decoded(value["fields"][f.name.lstrip("_")]) for f in fields(cls)})


def _model_record(model: Model) -> dict[str, Any]:
    environment = model.environment
    if isinstance(environment, IID):
        process: dict[str, Any] = {"probabilities": environment.probabilities.tolist()}
    elif isinstance(environment, Markov):
        process = {"chain": environment.transitions.tolist()}
    else:
        process = {"sequence": environment.years}
    return {
        "type": "Model",
        "name": model.name,
        "stages": model.stages,
        "environments": model.environments,
        "environment": process,
        "metadata": dict(model.metadata),
        "notes": model.notes,
        "matrices": model.matrices.tolist(),
        **{kind: part.tolist() for kind, part in model.parts.items()},
    }


def _model(record: Mapping[str, Any]) -> Model:
    ((kind, process),) = record["environment"].items()
    environment = {"probabilities": IID, "chain": Markov, "sequence": GivenSequence}[kind](process)
    if len(set(record["environments"])) != len(record["matrices"]):
        raise ValueError("it needs one distinct name in `environments` for each matrix")
    return Model(
        dict(zip(record["environments"], record["matrices"], strict=True)),
        record["stages"],
        environment,
        name=record.get("name"),
        metadata=record.get("metadata"),
        notes=record.get("notes", ()),
        **{kind: record[kind] for kind in KINDS if kind in record},
    )
