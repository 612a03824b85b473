"""A short, seeded run of each fuzzer."""

import signal

import pytest

from tests import fuzz


@pytest.mark.parametrize("parser", fuzz.PARSERS)
def test_mutated_input_is_read_or_refused(parser):
    previous = fuzz.watch()
    try:
        counts, crashes = fuzz.fuzzed(parser, 0, lambda counts: counts.total() >= 40)
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert not crashes and counts["refused"]
