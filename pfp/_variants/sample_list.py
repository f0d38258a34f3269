"""A file of sample names."""

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._readers.decoding import decode_name, line_blocks
from pfp._readers.streams import Stream


def read_sample_list(path: StrPath) -> list[str]:
    """One name a line, as typed or as a spreadsheet saves a column. "#" starts a comment line."""
    with Stream(path) as stream:
        content = b"".join(line_blocks(stream))
    if 0 in content:
        raise PfpError(f"{stream.label}: it is binary; save the sample names as text, one a line")
    cells = (decode_name(line).strip().strip(",;\t").strip() for line in content.split(b"\n"))
    names = [name for name in map(_unquoted, cells) if name and not name.startswith("#")]
    if not names:
        raise PfpError(f"{stream.label}: it lists no samples")
    return names


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell
