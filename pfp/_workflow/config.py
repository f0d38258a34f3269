"""Checking a config against its schema, in messages that name the key and the remedy."""

import json
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import yaml
from jsonschema import Draft202012Validator, ValidationError

from pfp._base.errors import PfpError

Config: TypeAlias = dict[str, Any]

# Snakemake's --config takes no key of one letter, and a search's -k is its --mismatches.
_OTHER_NAMES = {"window": "w", "modulus": "p", "k": "mismatches"}
_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "a section of keys",
    "string": "text",
}
_KEYS_OF_NAMES = {
    "datasets",
    "searches",
    "dataset",
    "collections",
    "samples",
    "region",
    "genomes",
    "remove",
}


def checked_config(given: Config, schema: Config) -> Config:
    """A copy of the config with its defaults filled in."""
    # YAML reads a dataset called 19 as a number, and lets one list stand in many places.
    config = json.loads(json.dumps(given, default=str))
    if "shards" in config and "searches" not in config and isinstance(config.get("datasets"), dict):
        config.setdefault("build", {"datasets": list(config["datasets"])})
    config = _completed(config, schema)
    errors = Draft202012Validator(schema).iter_errors(config)
    # A misspelt key is also a missing one, and the misspelling is the better thing to say.
    if error := min(errors, key=lambda e: e.validator != "additionalProperties", default=None):
        place = ".".join(["config", *map(str, error.absolute_path)])
        raise PfpError(f"{place}: {_complaint(error, schema)}")
    return config


def refuse_altered_names(config_files: Iterable[str | Path]) -> None:
    """YAML reads the name 010 as 8 and `no` as false, and only the file still shows it."""
    for path in config_files:
        try:
            root = yaml.compose(Path(path).read_bytes(), yaml.SafeLoader)
        except yaml.YAMLError:  # JSON, which has no such names
            continue
        for key, node in _names(root):
            if node.style is None and node.value:
                read_as = str(yaml.safe_load(node.value))
                if not node.tag.endswith((":str", ":merge")) and read_as != node.value:
                    raise PfpError(
                        f"{path}, line {node.start_mark.line + 1}: YAML reads {node.value} under "
                        f'`{key}` as {read_as}; put it in quotes: "{node.value}"'
                    )


def nearest(word: str, choices: list[str]) -> str:
    """A hint at the choice that `word` was meant to be."""
    return f"the nearest is {closest(word, choices)!r}, of {', '.join(choices)}"


def closest(word: str, choices: Iterable[str]) -> str:
    lowered = {choice.lower(): choice for choice in choices}
    (match,) = get_close_matches(word.lower(), lowered, n=1, cutoff=0)
    return lowered[match]


def _names(node: yaml.Node | None, is_ours: bool = False) -> Iterator[tuple[str, yaml.ScalarNode]]:
    """The scalars that name something, each with its key. Another workflow may share the file."""
    for key, value in node.value if isinstance(node, yaml.MappingNode) else []:
        name = str(key.value)
        within = is_ours or name in ("datasets", "searches", "experiments")
        if within and name in _KEYS_OF_NAMES:
            items = [value] if isinstance(value, yaml.ScalarNode) else value.value
            firsts = (item[0] if isinstance(item, tuple) else item for item in items)
            yield from ((name, item) for item in firsts if isinstance(item, yaml.ScalarNode))
        yield from _names(value, within)


def _completed(value: Any, schema: Config) -> Any:
    """The value as the schema spells it, if it was typed in another clear way."""
    kinds = _as_list(schema.get("type", []))
    if value is None:
        return _completed({}, schema) if {"null", "object"} <= set(kinds) else None
    if isinstance(value, str) and "boolean" in kinds and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if kinds == ["array"]:
        value = _as_list(value)
    if isinstance(value, str) and "string" not in kinds and (kinds or "anyOf" in schema):
        value = _unquoted(value)
    if isinstance(value, float) and "string" not in kinds and value.is_integer():
        return int(value)
    if type(value) in (int, float) and "string" in kinds:
        return str(value)
    if isinstance(value, list):
        return [_completed(item, schema.get("then", schema).get("items", {})) for item in value]
    if not isinstance(value, dict):
        return value
    known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
    for other, name in _OTHER_NAMES.items():
        if other in value and name in known:
            value[name] = value.pop(other)
    defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
    filled = value | {key: default for key, default in defaults.items() if key not in value}
    return {key: _completed(item, known.get(key, others)) for key, item in filled.items()}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _unquoted(text: str) -> Any:
    """Snakemake's --config leaves `true` and nested numbers as text, and YAML leaves 1e9."""
    try:
        return json.loads(text.lower())
    except ValueError:
        return text


def _complaint(error: ValidationError, whole_schema: Config) -> str:
    schema: Any = error.schema
    value: Any = error.instance
    wanted: Any = error.validator_value
    if value in (None, "", [], {}) and error.validator != "required":
        return "it has no value"
    match error.validator:
        case "additionalProperties":
            key = next(key for key in value if key not in schema["properties"])
            if homes := [place for place, keys in _sections(whole_schema) if key in keys]:
                section = error.absolute_path[0] if error.absolute_path else None
                homes = [home for home in homes if home.split(".")[0] == section] or homes
                home = f"under `{min(homes, key=len)}`" if all(homes) else "at the top level"
                return f"`{key}` belongs {home}"
            return f"there is no key {key!r}; {nearest(key, list(schema['properties']))}"
        case "required":
            return f"it needs the key `{next(key for key in wanted if key not in value)}`"
        case "dependentRequired":
            key = next(key for key in wanted if key in value and wanted[key][0] not in value)
            return f"`{key}` needs `{wanted[key][0]}` beside it"
        case "const" | "anyOf" | "pattern":
            return f"{value!r} is not {schema['description']}"
        case "enum":
            return f"{value!r} is not one of {', '.join(wanted)}"
        case "type":
            return f"{value!r} is not {_KINDS[_as_list(wanted)[0]]}"
        case "uniqueItems":
            return f"it lists {next(item for item in value if value.count(item) > 1)!r} twice"
    return error.message


def _sections(schema: Config, place: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each section of a config, with the keys that it takes."""
    inner = dict(schema.get("properties", {}))
    yield place, list(inner)
    if isinstance(schema.get("additionalProperties"), dict):
        inner["NAME"] = schema["additionalProperties"]
    for key, rule in inner.items():
        yield from _sections(rule, f"{place}.{key}".lstrip("."))
