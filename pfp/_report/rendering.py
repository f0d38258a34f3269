"""Filling the templates, in which users' text is always escaped."""

import base64
import hashlib
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pfp._report import wording


def render(template: str, **values: Any) -> bytes:
    environment = Environment(
        loader=PackageLoader("pfp._report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        size=wording.size,
        duration=wording.duration,
        plural=wording.plural,
        short_count=wording.short_count,
        commas="{:,}".format,
        percent="{:.0%}".format,
        embedded=_embedded,
        digest=_digest,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(values).encode(errors="replace")


def _digest(script: str) -> str:
    """As a content security policy names the one script that may run."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _embedded(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
