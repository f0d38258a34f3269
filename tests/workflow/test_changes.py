"""Seeded sequences of a user's changes. After each, the result is that of a build from scratch."""

import os
import random
import re
import shutil

import pytest

LONG_AGO = (10**9, 10**9)


class User:
    """Each change returns whether it makes the result another."""

    def __init__(self, project, genomes, seed, **settings):
        self.project, self.genomes, self.chance = project, genomes, random.Random(seed)
        self.rows = {}  # from a file to its genome's name
        self.dataset = {"sheet": "sheet.csv"}
        self.build = {"datasets": ["d"], "verify": False}
        self.config = {"datasets": {"d": self.dataset}, "build": self.build} | settings
        self.add()
        self.add()

    def save(self):
        rows = "".join(f"{path},{name}\n" for path, name in self.rows.items())
        self.project.write("sheet.csv", f"path,name\n{rows}")
        self.project.configure(self.config)

    def from_scratch(self, pfp_cli):
        folder = self.project.folder
        rows = "".join(f"{folder / path}\t{name}\n" for path, name in self.rows.items())
        options = ["--locate"] * self.build.get("locate", False)
        options += ["--reverse-complements"] * self.dataset.get("reverse_complements", False)
        listed = folder / self.project.write("by hand.txt", rows)
        return pfp_cli("index", "--list", listed, *options, "-o", "-").out

    def add(self):
        path = f"{self.chance.randrange(10**6)}.fa"
        self.rows[path] = f"genome {path}"
        return self.replace(path)

    def drop(self):
        return self.rows.popitem()

    def replace(self, path=None):
        """By a file of the same size and date, which is older than any result."""
        new = self.project.folder / self.project.write("new", f">c\n{self.genomes.relative()}\n")
        os.utime(new, LONG_AGO)
        return new.replace(self._file(path))

    def swap(self):
        first, second, aside = map(self._file, [*list(self.rows)[:2], "aside"])
        for source, target in ((first, aside), (second, first), (aside, second)):
            source.rename(target)
        return True

    def rename_a_genome(self):
        self.rows[self.chance.choice(list(self.rows))] = "renamed"
        return True

    def take_both_strands(self):
        self.dataset["reverse_complements"] = True
        return True

    def ask_to_locate(self):
        self.build["locate"] = True
        return True

    def tune(self):
        self.config |= {"w": 6, "p": 20, "threads": 2, "memory_budget_gb": 3, "repeats": 2}
        self.config["download_cache"] = "elsewhere"
        self.dataset["description"] = "mine"
        self._file().touch()

    def move_to_another_disk(self):
        old = self.project.folder
        self.project.folder = shutil.copytree(old, old.with_name("moved here"), symlinks=True)
        shutil.rmtree(old)

    def _file(self, path=None):
        return self.project.folder / (path or self.chance.choice(list(self.rows)))


@pytest.mark.parametrize(
    ("seed", "settings", "changes"),
    [
        (1, {}, "add drop replace swap rename_a_genome take_both_strands ask_to_locate"),
        (2, {"shards": 2}, "swap"),
    ],
    ids=["one job", "shards"],
)
def test_a_result_follows_its_inputs_and_nothing_else(
    project, genomes, pfp_cli, seed, settings, changes
):
    user = User(project, genomes, seed, **settings)
    user.add()
    steps = [*changes.split(), "tune", "move_to_another_disk"]
    user.chance.shuffle(steps)
    for step in [None, *steps]:
        matters = step is None or getattr(user, step)()
        user.save()
        jobs = set(re.findall(r"^\[.*?\] \S+ (\w+)", project.console(), re.M))
        if step == "tune":  # the page shows the description
            jobs -= {"collections_page", "all"}
        assert bool(jobs) == bool(matters), (step, steps)
        built = (project.folder / "results/build/d.pfi").read_bytes()
        assert built == user.from_scratch(pfp_cli), (step, steps)
