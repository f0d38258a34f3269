"""Files whose content is wrong although their checksum is right."""

import io

import numpy as np

from pfp._formats.container import Writer
from pfp._index.files import TABLES


def with_a_wrong_number(stored, rng):
    names = list(dict.fromkeys(name for name, *_ in stored.metadata["blocks"]))
    tables = (*TABLES, "checkpoints", "phrase_table")
    stream, changed = (
        io.BytesIO(),
        rng.choice(names + [name for name in names if name in tables] * 4),
    )
    writer = Writer(stream, stored.kind)
    for name in names:
        values = stored.table(name).copy() if name in tables else stored.array(name, np.int64)
        if name == changed:
            for _ in range(rng.choice([1, 1, 8]) if name in tables else 1):
                at, other = rng.randrange(len(values)), rng.randrange(len(values))
                number = rng.choice([0, int(values[at]) + 1, int(values[other]), 255, 2**40])
                values[at] = number % 256 if name in tables else number
            values = values[:-1] if rng.random() < 0.1 else values
        if name in tables:
            writer.add_table(name, [values])
        else:
            writer.add(name, values)
    writer.finish(stored.metadata)
    return stream.getvalue()
