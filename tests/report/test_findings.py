"""The sentences, against figures worked out by hand from made_up.py."""

import pytest
from report import made_up
from report.made_up import collection, gap, run

from pfp._report import wording
from pfp._report.experiments.findings import findings
from pfp._report.experiments.results import Results

SMALL, LARGE = collection("d", 2), collection("d", 20)


@pytest.fixture
def said(tmp_path):
    def say(experiment, rows):
        results = Results(made_up.write(tmp_path, {experiment: rows}))
        parts = [[found.sentence, *found.details] for found in findings(results, experiment)]
        return " ".join(" ".join(text for part in parts for text in part).split())

    return say


@pytest.mark.parametrize(
    "sentence",
    [
        "panel (50 genomes, 150 M symbols) take 6.00% of the input at best, with w=10, p=100.",
        "At 1 genome they take 104%.",
        "in 2.00 s and 200 MB of memory, with w=10, p=100.",
        "On 50 genomes, pfp was 5.0 times as fast as simplebwt: 2.00 s, of which 0.800 s are "
        "pfp's start-up, against 10.0 s. As for memory, pfp needed less than simplebwt: 200 MB,",
        "On 1 genome, simplebwt was faster and needed less memory.",
        "Big-BWT needed less than pfp: 100 MB against 200 MB, of which 140 MB are pfp's start-up.",
        "grlBWT was absent.",
        "The best for time is w=10, p=200: 2.00 s. Clearly worse is w=6, p=800: 10.0 s, or 5.0",
        "The best for memory is w=8, p=50: 212 MB. Clearly worse is w=6, p=800: 420 MB",
        "(1.04 s and 151 MB of memory), that is 50 times the text in 1.00 times the disk space.",
        "2.00 MB on disk, or 500 kB compressed, and opens in 0.400 s and 190 MB of memory.",
        "On 10 genomes, pfp was 79 times as fast as Bowtie",
        "Bowtie timed out at 50 genomes.",
        "are 21,000 times this text, and would take 10.0 h of time and 2.00 GB of disk.",
        "Their memory is not estimated, as it grew too little on these collections.",
        "took 5.00 µs. That is 1.2 times as long as at 1 genome (4.02 µs), for 50 times the text.",
        "direct sampling was 2.5 times as fast as the three-stage route",
        "the longest was the sampling scan, at 6.00 s.",
    ],
)
def test_every_experiment_has_its_findings(full, sentence):
    assert sentence in full.text("findings")


@pytest.mark.parametrize(
    ("theirs", "noise", "repeats", "verdict"),
    [
        (40.0, 0.0, 3, "ropebwt3 was 2.5 times as fast as pfp: 40.0 s against 100 s"),
        (300.0, 0.0, 1, "pfp was 3.0 times as fast as ropebwt3"),
        (110.0, 0.0, 3, "pfp was 1.1 times as fast as ropebwt3"),
        (110.0, 0.0, 1, "100 s against 110 s, within the noise"),
        (103.0, 0.0, 3, "100 s against 103 s, within the noise"),
        (97.0, 0.0, 3, "100 s against 97.0 s, within the noise"),
        (119.0, 0.2, 3, "100 s against 119 s, within the noise"),
    ],
)
def test_a_difference_counts_only_beyond_the_noise(said, theirs, noise, repeats, verdict):
    ours = run(LARGE, "pfbwt", 100.0, 100, 10, 100, noise=0, repeats=repeats)
    text = said("bwt", [ours, run(LARGE, "ropebwt3", theirs, 100, noise=noise, repeats=repeats)])
    assert verdict in text
    assert ("took about as long" in text) == ("noise" in verdict)


@pytest.mark.parametrize(("computing", "is_clear"), [(9.0, False), (25.0, True)])
def test_time_spent_waiting_gives_a_single_run_no_lead(said, computing, is_clear):
    ours = run(LARGE, "pfbwt", 10.0, 100, 10, 100, noise=0, repeats=1)
    theirs = run(LARGE, "simplebwt", 30.0, 100, noise=0, repeats=1, cpu_seconds=computing)
    assert ("3.0 times as fast" in said("bwt", [ours, theirs])) == is_clear


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        (154, 92, "less than pfp: 92.0 MB against 154 MB, of which 140 MB are pfp's start-up."),
        (130, 92, "less than pfp: 92.0 MB against 130 MB, all of it pfp's start-up."),
        (200, 270, "than ropebwt3: 200 MB, of which 140 MB are pfp's start-up, against 270 MB."),
        (200, 201, "pfp needed about as much as ropebwt3: 200 MB against 201 MB"),
    ],
)
def test_start_up_is_stated_and_excuses_no_loss(said, ours, theirs, verdict):
    rows = [run(LARGE, "pfbwt", 100.0, ours, 10, 100), run(LARGE, "ropebwt3", 100.0, theirs)]
    assert verdict in said("bwt", rows)


def test_the_configured_setting_is_compared_and_not_the_best_one(said):
    rows = [run(LARGE, "pfbwt", 8.0, 100, 10, 100), run(LARGE, "pfbwt", 1.0, 100, 6, 20)]
    assert "simplebwt was 2.0 times as fast" in said(
        "bwt", [*rows, run(LARGE, "simplebwt", 4.0, 100)]
    )


def test_collections_may_be_configured_in_any_order(said):
    rows = [run(place, "pfbwt", 1.0, 100, 8, 50) for place in (LARGE, SMALL)]
    assert "BWT of d (20 genomes, 60.0 M symbols)" in said("bwt", rows)


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("skipped", "was skipped"),
        ("timeout", "timed out"),
        ("out of memory", "ran out of memory"),
        ("failed", "failed"),
        ("wrong output", "gave a wrong output"),
    ],
)
def test_a_peer_without_figures_is_compared_only_where_it_has_them(said, status, words):
    rows = [run(place, "pfbwt", 1.0, 100, 10, 100) for place in (SMALL, LARGE)]
    rows += [run(SMALL, "bigbwt", 3.0, 100), gap(LARGE, "bigbwt", status, "why")]
    text = said("bwt", rows)
    assert "On 2 genomes, pfp was 3.0 times as fast as Big-BWT" in text
    assert f"Big-BWT {words} at 20 genomes{' (why)' * (status == 'skipped')}." in text


def test_a_sweep_names_no_winner_by_a_hair(said):
    rows = [
        run(LARGE, "pfbwt", seconds, megabytes, 10, p, best_time=p == 50, best_memory=p == 50)
        for p, seconds, megabytes in [(50, 100.0, 157), (100, 101.0, 158), (200, 200.0, 158)]
    ]
    text = said("sweep", rows)
    assert "The best for time are 2 of them, at 100 s to 101 s, which is within the noise" in text
    assert "Clearly worse is w=10, p=200" in text
    assert "The best for memory are 3 of them, at 157 MB to 158 MB" in text
    assert "p=50" not in text


@pytest.mark.parametrize(("microseconds", "change"), [(4.1, "about as long as"), (3, "less than")])
def test_count_time_need_not_grow(said, microseconds, change):
    rows = [
        run(place, "count", 1.0, 100, length=100, microseconds=float(time))
        for place, time in [(SMALL, 4), (LARGE, microseconds)]
    ]
    assert f"That is {change} at 2 genomes (4.00 µs), for 10 times the text." in said("count", rows)


def test_a_parse_larger_than_its_input_is_called_so(said):
    rows = made_up.tables({"d": [1]})["sizes"]
    assert "104% of the input at best, with w=10, p=100, so parsing does not" in said("sizes", rows)


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (wording.number, 0, "0"),
        (wording.number, 0.012345, "0.0123"),
        (wording.number, 9.996, "10.0"),
        (wording.number, 1234567.8, "1,234,568"),
        (wording.size, 26, "26 bytes"),
        (wording.size, 999_900, "1.00 MB"),
        (wording.size, 21 * 10**9, "21.0 GB"),
        (wording.duration, 0.25, "0.250 s"),
        (wording.duration, 90.0, "90.0 s"),
        (wording.duration, 367_200, "102 h"),
    ],
)
def test_numbers_have_three_digits_and_a_fitting_unit(write, value, text):
    assert write(value).split() == text.split()
