"""Which of the paper's figures describe the collections that were measured here."""

from math import isclose

from pfp._benchmark.tables import Row

_MEBIBYTE = 1 << 20
_CHROMOSOME_19 = 59_000_000  # letters a haplotype; the paper gives no size for these collections
# The paper rounds its sizes. It does not list its genomes, so others of the species stand in.
_FILE_TOLERANCE, _GENOME_TOLERANCE = 0.03, 0.15


def describing(entries: list[Row], tables: dict[str, list[Row]]) -> list[Row]:
    """The entries for the same experiment, dataset and number of genomes as a row of the tables.

    A name proves little, since users call their own data "influenza". So the size must agree too.
    """
    sizes = {
        entry["dataset"]: entry["value"] * _MEBIBYTE / (entry["genomes"] or 1)
        for entry in entries
        if entry["quantity"] == "input_mb"
    } | {"chr19": _CHROMOSOME_19}

    def is_theirs(row: Row) -> bool:
        size = row["symbols"] / (row["genomes"] or 1)
        tolerance = _GENOME_TOLERANCE if row["genomes"] else _FILE_TOLERANCE
        return isclose(size, sizes.get(row["dataset"], 0), rel_tol=tolerance)

    measured = {
        (table, row["dataset"], row.get("target_genomes", row["genomes"]))
        for table, rows in tables.items()
        for row in filter(is_theirs, rows)
    }
    return [e for e in entries if (e["experiment"], e["dataset"], e["genomes"]) in measured]
