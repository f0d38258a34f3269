"""How a text is parsed. No setting changes the BWT, only the time and memory it takes."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Literal, get_args

from pfp._base.errors import UsageError

Hash = Literal["default", "bigbwt"]
_LARGEST = 2**63 - 1
# Hashing takes time in proportion to w, and the phrases hold each symbol about 1 + w/p times.
_LONGEST_WINDOW = 1000
_MOST_OVERLAP = 100


@dataclass(frozen=True, kw_only=True)
class ParseOptions:
    w: int = 10
    p: int | Literal["auto"] = 100
    hash: Hash = "default"
    triggers: tuple[bytes, ...] | None = None  # if given, p and hash are unused
    stored: bool = field(default=False, compare=False)  # a stored parse opens whatever its w

    def __post_init__(self) -> None:
        object.__setattr__(self, "w", positive("w", self.w))
        if self.p != "auto":
            object.__setattr__(self, "p", positive("p", self.p))
        if self.hash not in get_args(Hash):
            raise UsageError(f"hash is {self.hash!r}, not one of {', '.join(get_args(Hash))}")
        if not self.stored:
            self._check_window()

    def _check_window(self) -> None:
        advice = "the usual settings are w = 10 and p = 100"
        if self.w > _LONGEST_WINDOW:
            raise UsageError(f"w is {self.w:,}, but the limit is {_LONGEST_WINDOW:,}; {advice}")
        if self.triggers is None and self.p != "auto" and self.w > _MOST_OVERLAP * self.p:
            raise UsageError(
                f"w is {self.w:,} and p is {self.p}, but the limit of w is {_MOST_OVERLAP} "
                f"times p; {advice}"
            )


def positive(name: str, value: object) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= _LARGEST:
        raise UsageError(f"{name} is {value!r}, not a whole number from 1 to 2**63 - 1")
    return int(value)
