# What the rules of searches.smk work out from their wildcards.

import re


def search_of(wildcards):
    return plan.searches[wildcards.search]


def names_of_searches(is_wanted):
    """A wildcard's constraint. It matches nothing if no search is wanted."""
    names = [
        re.escape(name) for name, search in plan.searches.items() if is_wanted(search)
    ]
    return "|".join(names) or "(?!)"


def index_to_search(wildcards):
    return search_of(wildcards).index.files[0]


def search_arguments(wildcards):
    return search_of(wildcards).arguments(wildcards.get("sample"))


def search_fingerprint(wildcards):
    return search_of(wildcards).fingerprint(wildcards.get("sample"))


@untracked
def noting_of_queries(wildcards):
    """A command after which a new date on a file of queries is no reason to search again."""
    files = search_of(wildcards).files(wildcards.get("sample"))
    return f"{IN_RESULTS} pfp study note {shlex.join(files)}" if files else "true"


def stats_of_samples(wildcards):
    search = search_of(wildcards)
    return [search.sample_stats(sample) for sample in search.samples]


def description_of_samples(wildcards):
    search = search_of(wildcards)
    return json.dumps(
        [
            (sample.name, placed(search.sample_stats(name), RESULTS))
            for name, sample in search.samples.items()
        ]
    )
