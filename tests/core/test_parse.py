import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given
from hypothesis import strategies as st

import pfp
from pfp._parse import table, triggers
from pfp._parse.ordering import sorted_order
from pfp._parse.scanner import Scanner

PAPER_TEXT = b"GATTACAT!GATACAT!GATTAGATA"
PAPER_TRIGGERS = [b"AC", b"AG", b"T!"]


def spelled(parse):
    return [parse.dictionary[rank] for rank in parse.phrases]


def test_the_papers_example():
    parse = pfp.parse(PAPER_TEXT, w=2, triggers=PAPER_TRIGGERS)
    assert parse.dictionary == [b"\0GATTAC", b"ACAT!", b"AGATA\0\0", b"T!GATAC", b"T!GATTAG"]
    assert parse.phrases.tolist() == [0, 1, 3, 1, 4, 2]
    assert pfp.bwt(PAPER_TEXT, w=2, triggers=PAPER_TRIGGERS) == b"ATTTTTTCCGGGGAAA!\0!AAATATAA"


@given(oracles.texts, st.integers(1, 20), st.integers(1, 12), shrunk.sizes)
def test_the_bigbwt_hash_is_the_papers_karp_rabin(text, w, p, sizes):
    with shrunk.using(sizes):
        parse = pfp.parse(text, w=w, p=p, hash="bigbwt")
    expected = oracles.phrases(text, w, lambda bytes_: int.from_bytes(bytes_) % 1999999973 % p == 0)
    assert spelled(parse) == expected
    assert parse.dictionary == sorted(set(expected))


@given(oracles.texts, st.integers(1, 5), st.lists(st.integers(0, 200), max_size=6), shrunk.sizes)
def test_listed_triggers_give_the_parse_of_the_definition(text, w, places, sizes):
    triggers = {text[at : at + w] for at in places if at + w <= len(text)}
    with shrunk.using(sizes):
        parse = pfp.parse(text, w=w, triggers=triggers)
    assert spelled(parse) == oracles.phrases(text, w, triggers.__contains__)


@given(oracles.texts, st.integers(1, 30), st.integers(1, 12), shrunk.sizes)
def test_the_default_hash_depends_on_the_window_alone(text, w, p, sizes):
    with shrunk.using(sizes):
        phrases = spelled(pfp.parse(text, w=w, p=p))
    triggers = {phrase[:w] for phrase in phrases[1:]}
    assert phrases == oracles.phrases(text, w, triggers.__contains__)


@pytest.mark.parametrize(("w", "p"), [(6, 20), (8, 50), (10, 100), (32, 400)])
def test_about_one_window_in_p_triggers(w, p):
    count = len(pfp.parse(oracles.random_bases(400_000), w=w, p=p).phrases)
    assert 0.8 < count * p / 400_000 < 1.25


@pytest.mark.parametrize(("w", "p"), [(6, 20), (8, 50), (10, 100), (10, 50), (10, 25)])
@pytest.mark.parametrize("letter", [b"A", b"C", b"G", b"T", b"N"])
def test_no_run_of_one_letter_triggers_with_the_usual_settings(w, p, letter):
    assert len(pfp.parse(letter * 100, w=w, p=p).phrases) == 1


def test_phrases_with_equal_hashes_stay_apart():
    count = 400_000  # so many that some of their 32-bit tags collide
    words = np.random.default_rng(0).integers(1, 2**63, 2 * count)
    text = np.concatenate((words, words, [0])).view(np.uint8)
    spans = np.arange(0, 32 * count, 16)[:, None] + [0, 16]
    assert 1 < count - len(set(table.tags_of(text, spans).tags.tolist())) < 60
    phrases = np.full(len(spans), table.UNKNOWN, np.uint32)
    table.PhraseTable().intern(phrases, text, spans)
    assert phrases.tolist() == [*range(count), *range(count)]


def test_a_phrase_has_one_tag_wherever_it_lies_and_each_variant_has_another():
    phrase = np.frombuffer(b"AC" * 100, np.uint8)
    variants = [phrase[:length] for length in range(1, 200)]
    variants += [np.where(np.arange(200) == at, ord("G"), phrase) for at in range(200)]
    tags = set()
    for variant in variants:
        text = np.concatenate((variant, phrase, variant)).astype(np.uint8)
        spans = np.array([[0, len(variant)], [len(text) - len(variant), len(text)]])
        first, at_the_end = table.tags_of(text, spans).tags.tolist()
        assert first == at_the_end
        tags.add(first)
    assert len(tags) == len(variants)


def test_too_many_distinct_phrases_are_refused(monkeypatch):
    monkeypatch.setattr(table, "MOST_PHRASES", 10)
    with pytest.raises(pfp.PfpError, match="at most 10 phrases"):
        pfp.parse(oracles.random_bases(1000), w=4, p=5)


def test_a_trigger_of_another_length_is_refused():
    with pytest.raises(ValueError, match="b'ACG' is not w = 2"):
        pfp.parse(PAPER_TEXT, w=2, triggers=[b"ACG"])


@given(
    oracles.texts,
    st.integers(1, 6),
    st.sampled_from(["default", "bigbwt"]),
    st.lists(st.integers(0, 1000), min_size=2, max_size=2),
    shrunk.sizes,
)
def test_a_refined_parse_is_that_of_the_smaller_p(text, w, hash, lengths, sizes):
    steps = list(zip(sorted(lengths), [4, 2], strict=True))
    chosen = [12]

    def better_modulus(_self, parser, n):
        if steps and n >= steps[0][0] and len(parser.dictionary()):
            chosen.append(steps.pop(0)[1])
            return chosen[-1]
        return None

    with shrunk.using(
        {
            **sizes,
            "_pipeline.parsing.MODULI": [12],
            "_parse.tuning.Tuner.better_modulus": better_modulus,
        }
    ):
        tuned = pfp.parse(text, w=w, p="auto", hash=hash)
    direct = pfp.parse(text, w=w, p=chosen[-1], hash=hash)
    assert (tuned.dictionary, tuned.phrases.tolist()) == (
        direct.dictionary,
        direct.phrases.tolist(),
    )


@pytest.mark.parametrize(
    ("copies", "rate", "p"), [(1, 0, 256), (30, 0, 256), (30, 0.0004, 64), (60, 0.006, 32)]
)
def test_auto_takes_shorter_phrases_only_where_they_shrink_the_dictionary(
    tmp_path, copies, rate, p
):
    text = b"".join(oracles.variations(1, 20_000, copies, rate=rate))
    tuning = {"_parse.tuning._FIRST_LOOK": 10_000, "_parse.tuning._SAMPLE_BITS": 0}
    with shrunk.using({**tuning, "_pipeline.inputs._CHUNK": 5000}):
        assert pfp.write_bwt(text, tmp_path / "auto", p="auto")["p"] == p
    assert (tmp_path / "auto").read_bytes() == pfp.bwt(text)


@pytest.mark.parametrize("w", [2, 7, 8, 9, 10, 16, 17])
def test_vector_code_finds_the_triggers_that_plain_code_does(w):
    text = np.frombuffer(bytearray(oracles.random_bases(3000) + bytes(8)), np.uint8)
    trigger, expected, at = triggers.hash_trigger(w, 3), [], -1
    while (at := triggers.next_trigger(trigger, text, at + 1, 3000)) >= 0:
        expected.append(at)
    assert expected
    assert triggers.all_triggers(trigger, text, 0, 3000).tolist() == expected


@pytest.mark.parametrize("more", [2000, 200_000], ids=["in place", "moved"])
def test_a_piece_that_is_cut_while_the_table_grows_is_right(more):
    def parsed(is_overtaken):
        done, text = [], np.frombuffer(bytearray(oracles.random_bases(30_000 + more)), np.uint8)
        scanner = Scanner(triggers.hash_trigger(6, 10), done.append)
        scanner.add(scanner.cut(text[:30_000]))
        scanner.table.reserve(2000, 10_000)
        before = scanner.table.arrays
        scanner.add(scanner.cut(text[30_000:]))
        now, scanner.table.arrays = (
            scanner.table.arrays,
            before if is_overtaken else scanner.table.arrays,
        )
        piece, scanner.table.arrays = scanner.cut(text), now
        scanner.add(piece)
        return len(piece.middle.spans), np.concatenate(done).tolist()

    (unknown, phrases), (fewer, expected) = parsed(True), parsed(False)
    assert unknown > fewer
    assert phrases == expected


def test_millions_of_strings_keep_their_indexes():
    numbers = np.random.default_rng(0).permutation(2**21 + 77)
    text = np.append(numbers, [0, 0]).astype(">u4").view(np.uint8)
    assert (sorted_order(text, 4 * np.arange(len(numbers))) == np.argsort(numbers)).all()


@pytest.mark.parametrize("threads", [1, 7])
def test_every_phrase_is_found_again_after_the_table_has_grown(monkeypatch, threads):
    monkeypatch.setattr(table, "_SLOTS_A_TASK", 37)
    monkeypatch.setattr("pfp._system.pages.HUGE_PAGE", 2048)
    text = np.random.default_rng(0).integers(1, 256, 200_000, np.uint8)
    spans, seen = np.arange(0, 199_000, 10)[:, None] + [0, 20], table.PhraseTable(threads)
    for _ in range(2):
        phrases = np.full(len(spans), table.UNKNOWN, np.uint32)
        for begin in range(0, len(spans), 300):
            seen.intern(phrases[begin : begin + 300], text, spans[begin : begin + 300])
        assert phrases.tolist() == list(range(len(spans)))
