"""Opening an index checks only its checksum and sizes, so the kernels must stay inside it alone."""

import random
from contextlib import suppress
from pathlib import Path

import forging
import oracles
import pytest
import shrunk

import pfp
from pfp._formats.container import Stored

SEQUENCES = [
    *oracles.variations(1, 150, 12, b"ACGTACGTNRY"),
    b"AC" * 200,
    oracles.random_bases(300),
]
PATTERNS = [b"A", b"AC", b"NR", *(sequence[20:40] for sequence in SEQUENCES)]


@pytest.mark.parametrize("form", ["mapped", "compressed", "index.both.v1", "index.count.v1"])
def test_wrong_content_under_a_right_checksum_crashes_nothing(tmp_path, form):
    path = Path(__file__).parents[1] / "stored" / form
    if not path.exists():
        fasta, path = oracles.write_fasta(tmp_path / "in.fa", SEQUENCES), tmp_path / "x.pfi"
        with shrunk.using(
            {"_index.checkpoints._LEAST_BITS": 3, "_index.encoding.SECTION_BITS": 10}
        ):
            index = pfp.Index.build(
                fasta, sample_distance=4, text=pfp.TextOptions(reverse_complements=True)
            )
        index.save(path, compressed=form == "compressed")
    stored, rng, outcomes = Stored.read(path), random.Random(1), set()
    for turn in range(400 if form == "mapped" else 100):
        (forged := tmp_path / f"{turn}.pfi").write_bytes(forging.with_a_wrong_number(stored, rng))
        try:
            index = pfp.Index.load(forged)
            index.count(PATTERNS)
            outcomes.add("opened")
        except pfp.PfpError:
            outcomes.add("refused")
            continue
        with suppress(pfp.PfpError):
            index.locate(PATTERNS)
        with suppress(pfp.PfpError):
            index.mems(SEQUENCES[:3], min_length=4)
        with suppress(pfp.PfpError), shrunk.using({"_index.checkpoints._LEAST_BITS": 3}):
            [index.extract(name) for name in index.names[:4]]
        with suppress(pfp.PfpError):
            index.save(tmp_path / "copy", compressed=True)
    assert outcomes == {"opened", "refused"}
