import pytest

from pfp._base.errors import PfpError
from pfp._patterns.assays import read_assays

F, R, P = "GACCCCAAAATCAGCGAAAT", "TCTGGTTACTGCCAGTTGAATCTG", "ACCCCGCATTACGTTTGGTGGACC"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "sheet").write_bytes(text.encode(encoding))
        return [
            (name, sorted((oligo.role, oligo.sequence.decode()) for oligo in oligos))
            for name, oligos in read_assays(tmp_path / "sheet")
        ]

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"name,forward,reverse,probe\nNé1,{F},{R},FAM-{P}-BHQ1\n",
        f"Our assays;;\r\n\r\nProbe;Assay;Rev;Fwd\r\n {P} ;Né1;5'-{R}-3';{F}\r\n;;;\r\n",
        "Assay name\tForward primer (5'-3')\tForward Tm\tProbe dye\tProbe sequence\tprimer_R\n"
        f"Né1\t{F}\t60\tFAM\t{P}\t{R}",
        f"Né1\t{F}\t{R}\t{P}\n",
        f"name,sequence\nNé1-F,{F}\nNé1-R,{R}\nNé1-P,{P}\n",
        f"# a scheme\nc\t1\t21\tNé1_LEFT_1\t1\t+\t{F}\nc\t30\t54\tNé1_PROBE_1\t1\t+\t{P}\n"
        f"c\t60\t84\tNé1_RIGHT_1\t1\t-\t{R}\n",
    ],
)
def test_each_form_gives_the_same_assay(read, text, encoding):
    assert read(text, encoding) == [("Né1", [(0, F), (1, R), (2, P)])]


def test_alternatives_missing_probes_and_repeated_names(read):
    rows = [("s_7_LEFT", F), ("s_7_LEFT_alt0", P), ("s_8_LEFT", P), ("s_7_RIGHT", R)]
    rows += [("s_8_RIGHT", R)]
    bed = "".join(f"c\t1\t9\t{name}\tpool\t+\t{bases}\n" for name, bases in rows)
    assert read(bed) == [("s_7", [(0, P), (0, F), (1, R)]), ("s_8", [(0, P), (1, R)])]
    assert read(f"name,forward,reverse,probe\na,{F},{R},NA\na,{F},{R}\n,{F},{R},\n") == [
        (name, [(0, F), (1, R)]) for name in ("a", "a~2", "assay3")
    ]


def test_a_column_of_bases_is_not_left_out_in_silence(read, caplog):
    assert read(f"name,forward,reverse,taqman\na,{F},{R},{P}\n") == [("a", [(0, F), (1, R)])]
    assert "column taqman holds bases" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no assays"),
        ("name,forward,reverse\n", "holds no assays"),
        (f"name,forward,reverse\na,{F},{R}\nb,{F},\n", "line 3: b has no reverse primer"),
        (f"name,reverse,probe\na,{R},{P}\n", "line 1: no column has the forward primer"),
        (f"name,forward,reverse\na,b,{F},{R}\n", "line 2: the row has more cells"),
        (f"name,one,two,three\na,{F},{P},{R}\n", "with the columns name, forward, reverse"),
        (f"name,sequence\na_F,{F}\nb,{R}\n", "line 3: the name 'b' does not end in"),
        (f"c\t1\t9\ta_LEFT\t1\t+\t{F}\n", "line 1: a has no reverse primer"),
        ("c\t1\t9\ta_LEFT\t1\t+\nc\t21\t29\ta_RIGHT\t1\t-\n", "seventh column"),
    ],
)
def test_a_faulty_sheet_is_refused(read, text, message):
    with pytest.raises(PfpError, match=message):
        read(text)
