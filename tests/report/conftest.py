import pytest
from report import made_up
from report.reading import Report


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """The report of all six experiments on one growing collection."""
    return Report(tmp_path_factory.mktemp("full"), made_up.tables({"panel": [1, 10, 50]}))


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """The report of datasets whose names and notes look like markup and formulas."""
    made = made_up.tables({name: [None] for name in made_up.AWKWARD_NAMES})
    for row in made["bwt"]:
        row["note"] = made_up.AWKWARD_NAMES[0]
    made = {table: made[table] for table in ("bwt", "verification")}
    descriptions = {name: name for name in made_up.AWKWARD_NAMES}
    warnings = {name: [f"{name} is unphased"] for name in made_up.AWKWARD_NAMES}
    folder = tmp_path_factory.mktemp("awkward")
    return Report(folder, made, descriptions=descriptions, warnings=warnings)
