import pytest

from pfp._base.errors import PfpError
from pfp._fetch.metadata import group_of, read_groups


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("name,path,Country\n,x/a.fna.gz,Peru\nb 2,c.fa,\n", {"a": "Peru", "b 2": "", "d": None}),
        ("path\tcountry\nx/a.fa\tPeru\ny\\a.fa\tMali\n", {"a": "Peru", "a~2": "Mali"}),
        ("\ufeffMy samples\r\n\r\nSample;country\r\nHG1; Peru \r\n", {"HG1#2": "Peru", "HG": None}),
        ("strain,url,country\nUSA/WA 1,?,USA\n", {"USA/WA_1": "USA"}),
        ("name,strain,country\na,b,Peru\nb,a,Mali\n", {"a": "Peru", "b": "Mali"}),
        ("name,country\na,Peru\na,Mali\na,Peru\n'=1,'=2\n", {"a": "Peru / Mali", "=1": "=2"}),
    ],
)
def test_a_genome_finds_its_row(tmp_path, sheet, expected):
    (path := tmp_path / "sheet.csv").write_bytes(sheet.encode())
    groups = read_groups(path, "country")
    assert {genome: group_of(genome, groups) for genome in expected} == expected


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("name,land\na,Peru\n", "no column is called country; there are name, land"),
        ("name,country\n,Peru\n", "names no genomes"),
        ("code,country\na,Peru\n", "no header row has a column called name, genome"),
        ("name,country\na,Korea, South\n", "line 2: the row has more cells"),
    ],
)
def test_a_sheet_that_cannot_group_is_refused(tmp_path, sheet, message):
    (path := tmp_path / "sheet.csv").write_text(sheet)
    with pytest.raises(PfpError, match=message):
        read_groups(path, "country")
