from collections import Counter

from tests.verify.campaign import run_seed


def test_a_slice_of_the_mutation_campaign():
    counts = sum(map(run_seed, range(20)), Counter())
    assert counts["mutants"] > 150
    assert counts["wrong"] == 0
    assert counts["decided"] >= 0.99 * (counts["mutants"] + counts["equal forms"])
    assert counts["repaired"] >= 0.9 * counts["single edits"]
