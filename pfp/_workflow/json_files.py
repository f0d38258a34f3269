"""The JSON files in which jobs leave their records."""

import json
from pathlib import Path
from typing import Any

from pfp._base.errors import PfpError
from pfp._system.output import open_output


def write_json(path: Path, content: Any) -> None:
    with open_output(path) as stream:
        stream.write(json.dumps(content, indent=2).encode() + b"\n")


def read_json(path: Path | str) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise PfpError(f"{path}: not a JSON file: {error}") from None
