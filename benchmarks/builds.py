"""Races between builders."""

import os
import random
import shlex
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path

from inputs import grow_strains
from race import DIGESTS, PFP, Entry, digest_of, has_digest, race, require

import pfp
from pfp._benchmark import peer_checks
from pfp._pipeline.convert import describe_file

_EVERY_HAPLOTYPE = """
for sample in $(bcftools query -l panel.vcf.gz); do
    for copy in 1 2; do
        bcftools consensus -f region.fa -s $sample -H $copy panel.vcf.gz |
            sed 1d | tr -d '\\n' >$copy &
    done
    wait; cat 1; echo; cat 2; echo
done >text
"""


def _ours(text: str, threads: int, options: str = "", name: str = "pfp bwt") -> Entry:
    expected = DIGESTS[f"{Path(text).stem}.txt.bwt"]
    command = f"{PFP} bwt {text} -t {threads} {options} --stats stats -o out"
    return Entry(
        f"{name} {text} -t {threads}", command, has_digest("out", expected), threads=threads
    )


def _simplebwt(text: str, threads: int) -> Entry:
    return _ours(text, threads, "--method simplebwt", "simplebwt")


def _index(name: str, arguments: str) -> Entry:
    def check(folder: Path) -> None:
        digest = describe_file(folder / "out", digest=True)["bwt_sha256"]
        require(digest == DIGESTS["hap600.txt.bwt"], f"the BWT of {name}")

    return Entry(name, f"{PFP} index {arguments} -o out", check)


def _bigbwt(text: str, threads: int) -> Entry:
    # Its own script aborts on plain text with threads, so the stages are named here.
    stages = f"pscan.x {text} -t 2; bwtparse {text} -t 2; pfbwt.x -w 10 {text} -t 2"
    command, program = (f"bigbwt {text}", "bigbwt") if threads == 1 else (stages, "pscan.x")
    check = has_digest(f"{text}.bwt", DIGESTS[f"{text}.bwt"])
    return Entry(f"Big-BWT {text} -t {threads}", command, check, [program])


def _fmd_builders(name: str) -> tuple[Entry, Entry]:
    """Our export and ropebwt3, which must write the same FMD file of one strand."""
    check = has_digest("out", DIGESTS[f"{name}.forward.fmd"])
    ours = f"{PFP} export ropebwt3 {name}.fa --forward-only --no-ssa -t 2 -o out"
    theirs = f"ropebwt3 build -t 2 -Rd -o out {name}.fa"
    return (
        Entry(f"pfp export ropebwt3 {name}.fa -t 2", ours, check),
        Entry(f"ropebwt3 {name}.fa -t 2", theirs, check, ["ropebwt3"], threads=2),
    )


def _grlbwt(text: str, data: Path) -> Entry:
    source = peer_checks.Text(data / text, "", data)
    return Entry(
        f"grlBWT {text} -t 2",
        f"grlbwt-cli {text} -t 2 -T . -o out",
        lambda folder: peer_checks.grlbwt_output([folder / "out.rl_bwt"], source),
        ["grlbwt-cli"],
    )


def haplotypes(data: Path, rounds: int) -> None:
    """600 haplotypes: from their text, from FASTA and from the VCF."""
    text, panel = "hap600.txt", "--reference region.fa --vcf panel.vcf.gz"

    def spells_the_text(folder: Path) -> None:
        pfp.write_text(folder / "out.fa", folder / "text")
        has_digest("text", DIGESTS[text])(folder)

    race(
        [
            Entry(
                "copying the file", f"dd if={text} of=out bs=1M", has_digest("out", DIGESTS[text])
            ),
            _ours(text, 1),
            _bigbwt(text, 1).at_most(1),
            _ours(text, 2),
            _bigbwt(text, 2).at_most(1),
            _ours("hap600.fa", 1),
            _ours("hap60.txt", 1),
            _index("pfp index --locate -t 1", f"{text} --locate -t 1"),
            _index("pfp index from the VCF -t 2", f"{panel} -t 2"),
            Entry(
                "pfp consensus -t 1",
                f"{PFP} consensus -f region.fa panel.vcf.gz -t 1 -o out.fa",
                spells_the_text,
            ),
            Entry(
                "600 bcftools calls, two at a time",
                _EVERY_HAPLOTYPE,
                has_digest("text", DIGESTS[text]),
                ["bcftools"],
            ).at_most(1),
            _grlbwt(text, data).at_most(1),
        ],
        data,
        rounds,
    )


def _libsais(text: str) -> list[Entry]:
    if "LIBSAIS" not in os.environ:
        print("libsais: not run, since $LIBSAIS does not name its shared library")
        return []
    command = shlex.join(
        [sys.executable, str(Path(__file__).with_name("libsais.py")), text, "out", "2"]
    )
    return [
        Entry(f"libsais {text} -t 2", command, has_digest("out", DIGESTS[f"{text}.bwt"]), threads=2)
    ]


def diverse(data: Path, rounds: int) -> None:
    """Texts with less repetition than haplotypes have, beside libsais."""
    texts = ("strains.txt", "bact.txt", "pacbio.txt", "chr20.txt")
    entries = [
        entry
        for text in texts
        for entry in (_ours(text, 1).at_most(1), _ours(text, 2), *_libsais(text))
    ]
    command = f"{PFP} bwt {shlex.quote(str(data / 'strains'))} -t 2 -o out"
    folder = Entry("pfp bwt strains/ -t 2", command, has_digest("out", DIGESTS["strains.txt.bwt"]))
    start_up = Entry(
        "start-up",
        f"echo GATTACA | {PFP} bwt - -t 2 --stats stats -o out",
        lambda folder: require((folder / "out").read_bytes() == b"\nACTGA\0TA", "the tiny BWT"),
    )
    race([*entries, folder, start_up], data, rounds)


def settings(data: Path, rounds: int) -> None:
    """The default beside fixed settings, on two threads."""
    for name, moduli in (
        ("strains", (24, 32, 48, 64)),
        ("bact", (100, 256, 512)),
        ("pacbio", (100, 256, 512)),
        ("chr20", (100, 256, 512)),
        ("hap600", (64, 100, 256)),
    ):
        text = f"{name}.txt"
        piped = replace(
            _ours(text, 2), name="piped", command=f"cat {text} | {PFP} bwt - -t 2 -o out"
        )
        fixed = [_ours(text, 2, f"-p {p}", f"p = {p}:") for p in moduli]
        race([_ours(text, 2), piped, *fixed], data, rounds)


def species(data: Path, rounds: int) -> None:
    """200 and 2,000 strains. The larger BWT is checked by `pfp verify`."""
    text = data / "strains2000.txt"
    if not text.exists():
        with text.open("wb") as stream:
            stream.writelines(bases + b"\n" for bases in grow_strains(2000))

    @cache
    def verified(digest: str) -> None:
        command = f"{PFP} verify {text.name} --against large.bwt -t 2"
        require(not subprocess.call(command, shell=True, cwd=data), f"the BWT {digest}")

    def check(folder: Path) -> None:
        (folder / "out").replace(data / "large.bwt")
        verified(digest_of(data / "large.bwt"))
        (data / "large.bwt").unlink()

    large = Entry(f"pfp bwt {text.name} -t 2", f"{PFP} bwt {text.name} -t 2 -o out", check)
    race([_ours("strains.txt", 2), large], data, rounds)


def unrelated(data: Path, rounds: int) -> None:
    """20 bacteria, where the dictionary is nearly the text, beside the other builders."""
    text = "bact.txt"
    slow = [_grlbwt(text, data).at_most(1), _bigbwt(text, 1).at_most(1)]
    race([_ours(text, 2), _simplebwt(text, 2), *_fmd_builders("bact"), *slow], data, rounds)


def repeats(data: Path, rounds: int) -> None:
    """One repeat throughout, whose windows do or do not trigger, beside an ordinary chromosome."""
    units = {"N": b"N", "AC": b"AC", "171": bytes(random.Random(1).choices(b"ACGT", k=171))}
    entries, made = [_ours("chr20.txt", 1)], []
    for name, unit in units.items():
        for megabytes in (10, 100):
            made.append(text := data / f"{name}-{megabytes}MB")
            text.write_bytes(unit * (megabytes * 10**6 // len(unit)))
            pfp.write_bwt(text, data / "expected", method="simplebwt")
            check = has_digest("out", digest_of(data / "expected"))
            for triggers in (False, True):
                options = f"{text.name} -p {_modulus_that(triggers, unit)}"
                label = f"{options} ({'triggers' if triggers else 'no trigger'})"
                entries.append(Entry(label, f"{PFP} bwt {options} -t 1 -o out", check))
    race(entries, data, rounds)
    for path in (*made, data / "expected"):
        path.unlink()


def _modulus_that(triggers: bool, unit: bytes) -> int:
    """The p nearest to the default with which a repeat has triggers, or has none."""
    sample = unit * (2000 // len(unit))
    moduli = range(100, 0, -1) if triggers else count(100, 100)
    return next(p for p in moduli if (len(pfp.parse(sample, p=p).phrases) > 1) == triggers)
