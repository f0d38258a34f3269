"""Messages name the commands' flags. Python users get the arguments that do the same."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pfp._base.errors import PfpError

_ARGUMENTS = {
    "`pfp index --reverse-complements`": "text=TextOptions(reverse_complements=True)",
    "`pfp search`": "Index.search",
    "--both-strands": "both_strands=True",
    "--format text": "TextOptions(format='text')",
    "--genome-per-record": "TextOptions(genome_per_record=True)",
    "--locate": "locate=True",
    "--no-separators": "TextOptions(separators=False)",
    "--non-acgtn n": "TextOptions(non_acgtn='n')",
    "--non-acgtn": "TextOptions(non_acgtn=...)",
    "--remove": "TextOptions(remove=...)",
    "--reverse-complements": "TextOptions(reverse_complements=True)",
    "--whole-names": "TextOptions(whole_names=True)",
}
_FLAG = re.compile(rf"(?<![\w/-])(?:{'|'.join(map(re.escape, _ARGUMENTS))})(?![\w-])")


def in_python(message: str) -> str:
    return _FLAG.sub(lambda flag: _ARGUMENTS[flag[0]], message)


@contextmanager
def python_errors() -> Iterator[None]:
    """Decorates a public function, so that its errors are worded for Python."""
    try:
        yield
    except PfpError as error:
        error.args = (in_python(str(error)),)
        raise
