"""The workflow that the package holds, and writing a project of the user's that runs it."""

from pathlib import Path
from typing import Any

import yaml

from pfp._base.errors import PfpError
from pfp._system.output import open_outputs

# The workflow's files: inside the package in a wheel, and beside it in a checkout.
_PACKAGE = Path(__file__).absolute().parents[1]
_ROOT = _PACKAGE / "_template" if (_PACKAGE / "_template").is_dir() else _PACKAGE.parent

# Every project's Snakefile imports this name, through pfp._study.project.
SNAKEFILE = str(_ROOT / "workflow" / "Snakefile")

_COPIED = ("config", "profiles", "resources")
_COPIED_WITHOUT_DEMO = ("config/README.md", "profiles")
_PROJECT_SNAKEFILE = b"""\
# The rules are those of the installed pfp-bwt, so they are upgraded with it.
from pfp._study.project import SNAKEFILE


include: SNAKEFILE


workflow.default_target = "all"
"""


def config_schema() -> dict[str, Any]:
    return yaml.safe_load((_ROOT / "workflow/schemas/config.schema.yaml").read_bytes())


def with_demo_files(value: Any) -> Any:
    """A config with the package's demo files where the folder lacks them, as when deployed."""
    if isinstance(value, dict):
        return {key: with_demo_files(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_demo_files(item) for item in value]
    is_demo = (
        isinstance(value, str) and value.startswith("resources/") and (_ROOT / value).is_file()
    )
    return str(_ROOT / value) if is_demo and not Path(value).exists() else value


def write_project(folder: Path, own_config: str | None = None) -> int:
    """Write the files that `folder` lacks and return their number, or refuse and write none.

    With a config of its own, the project has neither the demo nor the presets.
    """
    files = _template(_COPIED if own_config is None else _COPIED_WITHOUT_DEMO)
    if own_config is not None:
        files[Path("config/config.yaml")] = own_config.encode()
    contents = {folder / name: content for name, content in files.items()}
    missing = [path for path in contents if not (path.exists() or path.is_symlink())]
    in_the_way = [
        path
        for path, content in contents.items()
        if path not in missing and not (path.is_file() and path.read_bytes() == content)
    ]
    in_the_way += {
        parent: None
        for path in missing
        for parent in path.parents
        if not parent.is_dir() and (parent.exists() or parent.is_symlink())
    }
    if in_the_way:
        raise PfpError(
            f"{', '.join(map(str, in_the_way))}: already there and not the workflow's own, so"
            " nothing was written; move what is in the way, or choose another folder"
        )
    for path in missing:
        path.parent.mkdir(parents=True, exist_ok=True)
    with open_outputs(missing) as streams:
        for path, stream in zip(missing, streams, strict=True):
            stream.write(contents[path])
    return len(missing)


def _template(parts: tuple[str, ...]) -> dict[Path, bytes]:
    files = {Path("Snakefile"): _PROJECT_SNAKEFILE}
    for part in parts:
        for path in [_ROOT / part, *sorted((_ROOT / part).rglob("*"))]:
            name = path.relative_to(_ROOT)
            if not path.is_dir() and not any(step.startswith(".") for step in name.parts):
                files[name] = path.read_bytes()
    return files
