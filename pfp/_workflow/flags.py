"""Writing settings as the options of a command."""

from typing import Any


def flags(**options: Any) -> list[str]:
    """Command-line options, without those that are unset. The = keeps any value a value."""
    words = []
    for key, value in options.items():
        name = f"--{key.replace('_', '-')}"
        if value is not None and value is not False and value != "":
            words.append(name if value is True else f"{name}={value}")
    return words
