"""What the cells of a sheet of primers and probes hold."""

import pytest
from sources.test_patterns import patterns_in

from pfp._patterns.cleaning import clean_pattern

F, R, PROBE = b"GATCCGTAAG", b"TTGACCATGG", b"ACCCCG"
LABELLED = [
    "FAM-ACCCCG-BHQ1",
    "/56-FAM/ACC/ZEN/CCG/3IABkFQ/",
    "[FAM]ACCCCG[BHQ1]",
    "5'-FAM-ACC CCG-BHQ1-3'",
    "FAM-5'-ACCCCG-3'-BHQ-1",
    "5'6-FAM-ACCCCG-3'TAMRA",
    "3'-BHQ2-GCCCCA-Cy5-5'",
    "6FAM\u2013ACCCCG--BBQ",
    "VIC-ACC-CCG-MGB-NFQ",
    "FAM-ACC /ZEN/ CCG-3IABkFQ",
    "Texas Red-ACCCCG-BHQ2",
    "(HEX)ACCCCG(Eclipse)",
    "FAM ACC CCG BHQ1",
    "/5ATTO647NN/ACC/TAO/CCG/3IAbRQSp/",
    "[Cyanine5]ACCCCG[TAM2]",
    "/5Phos/AC/iMe-dC/CCG",
    "FAM-A+CC[+C]CG-BHQ1",
    "A*C*CCC*G",
]


@pytest.mark.parametrize("typed", LABELLED)
def test_labels_are_notation(typed):
    assert clean_pattern(typed.encode()) == PROBE


@pytest.mark.parametrize("typed", ["AC/iFluorT/GA", "AC[BHQ1-dT]GA", "AC(FAM-dT)GA", "ACTG/3ddA/"])
def test_a_labelled_base_is_still_a_base(typed):
    assert clean_pattern(typed.encode()) == b"ACTGA"


@pytest.mark.parametrize(
    "typed",
    ["AC[A/G]GT", "[AG]CGT", "ACG[CT]", "AC/iSp18/GT", "AC[X1]GT", "FAM-LEVD", "FAM", "ACGT-ACXT"],
)
def test_what_may_stand_for_bases_is_never_dropped(typed):
    assert clean_pattern(typed.encode()) == typed.encode()


def test_a_triplet_of_codes_is_no_label():
    assert clean_pattern(b"/5Phos/ACC MGB TTA") == b"ACCMGBTTA"


@pytest.mark.parametrize("probe", LABELLED[:3])
@pytest.mark.parametrize("header", ["name,forward,reverse,probe\n", "assay,F,R,P\n"])
def test_a_column_of_labelled_probes_is_searched(write, caplog, header, probe):
    sheet = write(header.encode() + b"N1,%b,%b,%b\n" % (F, R, probe.encode()))
    found = patterns_in(sheet, sequences=True)
    assert [pattern for _, pattern in found] == [F, R, PROBE]
    assert all(name.startswith(b"N1:") for name, _ in found)
    assert "not searched" not in caplog.text


@pytest.mark.parametrize(
    ("sheet", "column"),
    [
        (b"name,sequence,barcode\nF1,%b,ACGTAC\n", "barcode"),
        (b"forward,probe\n%b,NewDye-ACC CCG CAT TAC-Q\n", "probe"),
    ],
)
def test_a_column_of_bases_that_is_left_out_is_named(write, caplog, sheet, column):
    assert [pattern for _, pattern in patterns_in(write(sheet % F), sequences=True)] == [F]
    assert f"column {column} holds bases, but is not searched" in caplog.text


@pytest.mark.parametrize(("above", "more"), [(b"", b""), (b"# artic-bed v3\n", b"\tpw=1.0")])
def test_artic_primers_are_named_by_the_fourth_column(write, above, more):
    bed = above + (
        b"MN908947.3\t30\t40\tnCoV_1_LEFT\t1\t+\t%b%b\n" % (F, more)
        + b"MN908947.3\t385\t395\tnCoV_1_RIGHT\t1\t-\t%b%b\n" % (R, more)
    )
    found = patterns_in(write(bed, "primer.bed"), sequences=True)
    assert found == [(b"nCoV_1_LEFT", F), (b"nCoV_1_RIGHT", R)]
