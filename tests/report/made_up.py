"""Made-up tables of a study, with round figures so that findings can be worked out by hand."""

from importlib.resources import files

from pfp._benchmark.tables import COLUMNS, EXPERIMENTS, read_table, write_table
from pfp._workflow.json_files import write_json

MB = 1_000_000
LETTERS = {"salmonella": 5 * MB, "chr19": 56 * MB, "cere": 66 * MB}  # as in the paper
AWKWARD_NAMES = [
    '"></td></text><script>console.error(1)</script><img src=x>',
    r"$\frac{a$ and $x^2$",
    "=1+1; {{ 7*7 }} {first} &amp;",
    "_大腸菌 é",
]


def collection(dataset, genomes):
    letters = LETTERS.get(dataset, 3 * MB)
    return {"dataset": dataset, "genomes": genomes, "symbols": (genomes or 7) * letters}


def run(place, method, seconds, megabytes, w=None, p=None, noise=0.02, **more):
    return {
        **place,
        **{"method": method, "w": w, "p": p, "threads": 1, "status": "ok", "repeats": 3},
        **{"seconds": seconds, "cpu_seconds": seconds, "peak_bytes": round(megabytes * MB)},
        **{"seconds_min": seconds * (1 - noise), "seconds_max": seconds * (1 + noise)},
        **{"peak_bytes_min": round(megabytes * MB), "peak_bytes_max": round(megabytes * MB)},
        **more,
    }


def gap(place, method, status, note):
    return {**place, "method": method, "threads": 1, "status": status, "note": note}


def tables(datasets):
    """Every table, for `datasets`: a mapping of names to sizes, where None is a whole file."""
    made = {name: [] for name in COLUMNS if name != "paper"}
    for name, sizes in datasets.items():
        for genomes in sizes:
            for table, rows in _rows(collection(name, genomes), genomes or 7).items():
                made[table] += rows
        largest = collection(name, sizes[-1])
        made["sweep"] += _sweep(largest)
        if sizes[-1]:
            estimates = {"seconds": 36000.0, "peak_bytes": 50_000 * MB, "index_bytes": 2000 * MB}
            made["extrapolation"] += [
                {**largest, "target_genomes": 1000, "factor": 1033.0, **estimates}
            ]
    return made


def write(folder, made, descriptions=None, warnings=None, **provenance):
    folder.mkdir(exist_ok=True)
    for name in COLUMNS:
        paper = name == "paper"
        write_table(
            folder, name, read_table(files("pfp._benchmark"), name) if paper else made.get(name, [])
        )
    names = dict.fromkeys(row["dataset"] for name in EXPERIMENTS for row in made.get(name, []))
    provenance = _provenance(names, descriptions or {}) | provenance
    for dataset in provenance["datasets"] if warnings else []:
        dataset["warnings"] = warnings[dataset["name"]]
    write_json(folder / "provenance.json", provenance)
    return folder


def _rows(place, n):
    paper_setting = {"w": 10, "p": 100}
    scale = place["symbols"]
    return {
        "sizes": [
            {
                **place,
                **{"w": w, "p": p, "dictionary_phrases": 3 * MB // p, "parse_phrases": scale // p},
                **{"dictionary_bytes": 3 * MB, "parse_bytes": 4 * scale // p},
                "percent": 100 / n + 400 / p,
            }
            for w, p in [(6, 20), (8, 50), (10, 100)]
        ],
        "bwt": [
            run(place, "pfbwt", 1.5 + n / 10, 180 + n, 6, 20, runs=2 * MB, rle_bytes=3 * MB),
            run(place, "pfbwt", 1 + n / 50, 150 + n, 10, 100, runs=2 * MB, rle_bytes=3 * MB),
            run(place, "simplebwt", n / 5, 20 * n, runs=2 * MB),
            run(place, "bigbwt", 2 + n / 5, 50 + n, 10, 100),
            gap(place, "grlbwt", "absent", "grlbwt-cli was not found"),
        ],
        "index": [
            run(place, "pfbwt", 1 + n / 50, 150 + n, **paper_setting),
            run(place, "rlfm_total", 1 + n / 25, 150 + n, **paper_setting, index_bytes=2 * MB)
            | {"compressed_bytes": MB // 2, "open_seconds": 0.4, "open_peak_bytes": (140 + n) * MB},
            run(place, "bowtie", 11.0 * n, 80 * n, index_bytes=4 * MB * n)
            if n <= 10
            else gap(place, "bowtie", "timeout", "it was stopped after 120 s"),
        ],
        "count": [
            run(place, "count", 1.5, 190, **paper_setting, patterns=1000, length=100, hits=990 * n)
            | {"microseconds": 4 + n / 50}
            | {"microseconds_min": 3.9 + n / 50, "microseconds_max": 4.1 + n / 50}
        ],
        "stages": [
            run(place, method, seconds, megabytes, **paper_setting, output_bytes=20 * MB)
            for method, seconds, megabytes in [
                ("pfbwt", 1 + n / 50, 150 + n),
                ("bwtscan", 1 + n / 10, 300),
                ("rle", 2.0, 170),
                ("total", 4 + n * 0.12, max(300, 150 + n)),
                ("direct", 2 + n / 25, 200 + n),
            ]
        ],
        "verification": [
            {**place, "method": "pfbwt", **paper_setting, "check": "BWT equals simplebwt's"}
            | {"passed": True, "bwt_sha256": "ab" * 32}
        ],
    }


def _sweep(place):
    return [
        run(
            place,
            "pfbwt",
            2 + abs(p - 200) / 100 + (10 - w) / 2,
            200 + p / 4 + 10 * abs(w - 8),
            w,
            p,
        )
        | {"dictionary_bytes": p * 50_000, "parse_bytes": 4 * place["symbols"] // p}
        | {"best_time": (w, p) == (10, 200), "best_memory": (w, p) == (8, 50)}
        for w in (6, 8, 10)
        for p in (50, 100, 200, 400, 800)
    ]


def _provenance(names, descriptions):
    return {
        "schema_version": 1,
        "created": "2030-01-02T03:04:05+00:00",
        "versions": {"pfp-bwt": "9.8.7", "python": "3.11.7", "numba": "0.68.0"},
        "peers": [
            {"name": "bigbwt", "path": "/opt/bigbwt", "version": None, "sha256": "cd" * 32},
            {"name": "grlbwt", "path": None, "version": None, "sha256": None},
        ],
        "hardware": [
            {"cpu": "Made-up CPU", "cores": 2, "memory_bytes": 8000 * MB, "system": "Linux"}
        ],
        "idle": {
            "interpreter": {"seconds": 0.02, "peak_bytes": 9 * MB},
            "pfp": {"seconds": 0.8, "peak_bytes": 140 * MB},
        },
        "overlap": False,
        "seeds": {"patterns": 41},
        "datasets": [
            {
                "name": name,
                "kind": "genomes",
                "description": descriptions.get(name),
                "direct": False,
            }
            | {"inputs": [{"source": f"data/{name}.fa", "sha256": "ef" * 32}]}
            for name in names
        ],
        "config": {"w": 10, "p": 100, "datasets": {name: {} for name in names}},
    }
