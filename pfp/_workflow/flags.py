"""Writing settings as the options of a command."""

from typing import Any


def flags(**options: Any) -> list[str]:
    """Command-line options, without those that are unset. The = keeps any value a value."""
    names = {key: f"--{key.replace('_', '-')}" for key, value in options.items() if value}
    return [
        name if options[key] is True else f"{name}={options[key]}" for key, name in names.items()
    ]
