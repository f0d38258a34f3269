"""Writing a copy of the workflow into a folder of the user's."""

from pathlib import Path

from pfp._base.errors import PfpError
from pfp._system.output import open_outputs

# pyproject.toml puts the same parts into the wheel.
_PARTS = ("Snakefile", "config", "envs", "profiles", "resources", "rules", "workflow")


def write_project(folder: Path) -> int:
    """Write the files that `folder` lacks and return their number, or refuse and write none."""
    contents = {folder / name: content for name, content in _template().items()}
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


def _template() -> dict[Path, bytes]:
    """The workflow's files: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    root = package / "_template" if (package / "_template").is_dir() else package.parent
    files = {}
    for part in (root / name for name in _PARTS):
        for path in sorted(part.rglob("*")) if part.is_dir() else [part]:
            name = path.relative_to(root)
            if not path.is_dir() and not any(step.startswith(".") for step in name.parts):
                files[name] = path.read_bytes()
    return files
