"""Burrows-Wheeler Transforms and indexes of repetitive collections, by prefix-free parsing.

>>> import pfp
>>> pfp.bwt(b"banana")
b'annb\\x00aa'
>>> pfp.Index.build(b"banana").count("ana")
2

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pfp._base.errors import PfpError
from pfp._version import __version__

if TYPE_CHECKING:
    from pfp._api.building import Parse, bwt, parse, unbwt, write_bwt, write_rle, write_text
    from pfp._api.index import Hits, Index
    from pfp._model.text import TextOptions
    from pfp._pipeline.haplotype_text import Haplotypes
    from pfp._variants import write_consensus

__all__ = [
    "Haplotypes",
    "Hits",
    "Index",
    "Parse",
    "PfpError",
    "TextOptions",
    "__version__",
    "bwt",
    "parse",
    "unbwt",
    "write_bwt",
    "write_consensus",
    "write_rle",
    "write_text",
]

# Imported on first use, so that no command pays for Numba or pysam unless it needs them.
_HOMES = {
    "Haplotypes": "_pipeline.haplotype_text",
    "Hits": "_api.index",
    "Index": "_api.index",
    "TextOptions": "_model.text",
    "write_consensus": "_variants",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'pfp' has no attribute {name!r}")
    return getattr(import_module(f"pfp.{_HOMES.get(name, '_api.building')}"), name)


def __dir__() -> list[str]:
    return __all__
