"""How a text is parsed. No setting changes the BWT, only the time and memory it takes."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from pfp._base.errors import UsageError

Hash = Literal["default", "bigbwt"]
_LARGEST = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class ParseOptions:
    w: int = 10
    p: int | Literal["auto"] = 100
    hash: Hash = "default"
    triggers: tuple[bytes, ...] | None = None  # if given, p and hash are unused

    def __post_init__(self) -> None:
        object.__setattr__(self, "w", positive("w", self.w))
        if self.p != "auto":
            object.__setattr__(self, "p", positive("p", self.p))
        if self.hash not in get_args(Hash):
            raise UsageError(f"hash is {self.hash!r}, not one of {', '.join(get_args(Hash))}")


def positive(name: str, value: object) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= _LARGEST:
        raise UsageError(f"{name} is {value!r}, not a whole number from 1 to 2**63 - 1")
    return int(value)
