"""Checking a config against its schema, in messages that name the key and the remedy."""

import json
from difflib import get_close_matches
from typing import Any, TypeAlias

from jsonschema import Draft202012Validator, ValidationError

from pfp._base.errors import PfpError

Config: TypeAlias = dict[str, Any]


def checked_config(given: Config, schema: Config) -> Config:
    """A copy of the config with its defaults filled in."""
    # YAML reads a dataset called 19 as a number, and lets one list stand in many places.
    config = json.loads(json.dumps(given, default=str))
    if "shards" in config and isinstance(config.get("datasets"), dict):
        config.setdefault("build", {"datasets": list(config["datasets"])})
    config = _completed(config, schema)
    errors = Draft202012Validator(schema).iter_errors(config)
    # A misspelt key is also a missing one, and the misspelling is the better thing to say.
    if error := min(errors, key=lambda e: e.validator != "additionalProperties", default=None):
        place = ".".join(["config", *map(str, error.absolute_path)])
        raise PfpError(f"{place}: {_complaint(error)}")
    return config


def nearest(word: str, choices: list[str]) -> str:
    """A hint at the choice that `word` was meant to be."""
    lowered = {choice.lower(): choice for choice in choices}
    (match,) = get_close_matches(word.lower(), lowered, n=1, cutoff=0)
    return f"the nearest is {lowered[match]!r}, of {', '.join(choices)}"


def _completed(value: Any, schema: Config) -> Any:
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if value is None and "null" in kinds:
        value = {}
    if isinstance(value, str) and "string" not in kinds and (kinds or "items" in schema):
        return _unquoted(value)
    if isinstance(value, float) and kinds == ["integer"] and value.is_integer():
        return int(value)
    if isinstance(value, list):
        return [_completed(item, schema.get("then", schema).get("items", {})) for item in value]
    if not isinstance(value, dict):
        return value
    known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
    defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
    filled = value | {key: default for key, default in defaults.items() if key not in value}
    return {key: _completed(item, known.get(key, others)) for key, item in filled.items()}


def _unquoted(text: str) -> Any:
    """Snakemake's --config leaves `true` and nested numbers as text, and YAML leaves 1e9."""
    try:
        value = json.loads(text.lower())
    except ValueError:
        return text
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _complaint(error: ValidationError) -> str:
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in instance if key not in schema["properties"])
        return f"there is no key {key!r}; {nearest(key, list(schema['properties']))}"
    if error.validator == "const":
        return f"{instance!r} is not {schema['description']}"
    if instance is None:
        return "it has no value"
    return error.message
