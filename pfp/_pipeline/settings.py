"""How a job is to run."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from pfp._base.errors import UsageError
from pfp._model.options import ParseOptions, positive
from pfp._model.text import TextOptions

Method = Literal["pfp", "simplebwt"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    text: TextOptions = field(default_factory=TextOptions)
    parse: ParseOptions = field(default_factory=ParseOptions)
    method: Method = "pfp"
    threads: int = 1
    max_memory: int | str | None = None
    check: bool = False

    def __post_init__(self) -> None:
        positive("threads", self.threads)
        if self.method not in get_args(Method):
            raise UsageError(f"method is {self.method!r}, not pfp or simplebwt")
