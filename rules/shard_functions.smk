# What the rules of shards.smk work out from their wildcards.

from pfp._workflow.builds import setting_note, shard_setting

SHARDS = plan.config["shards"]


def setting_of_shards(wildcards):
    return shard_setting(parsed_dataset_of(wildcards), plan.setting)


def echo(text, path):
    return f"echo {shlex.quote(text)} > {shlex.quote(str(path))}"


@untracked
def note_of_setting(wildcards):
    """The command with which a sharded build ends."""
    dataset = parsed_dataset_of(wildcards)
    w, p = setting_of_shards(wildcards)
    return echo(f"{dataset.fingerprint(dataset.whole)} {w} {p}", setting_note(dataset))


@untracked
def note_of_shard(wildcards):
    """The command with which the parsing of a shard ends."""
    note = dataset_of(wildcards).shard_note(wildcards.shard)
    return echo(note[1], note[0]) if note else "true"


@untracked
def genomes_of_shards(wildcards):
    """The merge counts each genome's letters, and the gathering puts that beside its result."""
    return placed(f"{dataset_of(wildcards).shard_folder}/genomes.tsv", RESULTS)


def parsed_shards(wildcards):
    dataset = dataset_of(wildcards)
    return [f"{dataset.shard_folder}/{shard}.pfp" for shard in dataset.shards()]


def emitted_parts(wildcards):
    folder = dataset_of(wildcards).shard_folder
    return [f"{folder}/{part}of{SHARDS}.runs" for part in range(1, SHARDS + 1)]


def sorting_options(wildcards):
    folder = dataset_of(wildcards).shard_folder
    kinds = [
        build.kind for build in plan.builds if build.dataset.shard_folder == folder
    ]
    return flags(with_samples="pfi" in kinds)
