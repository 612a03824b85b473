"""Time limits and signals end work that is stuck inside FLINT, and leave no process behind."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

ENDLESS = "integrate(1/(1 + lambda + mu + t)^60/(2 + lambda*mu + t^2)^40, t, 0, 1)"
CLAIMS = f"""
[[claims]]
says = "{ENDLESS} > mu"
[[claims]]
says = "mttf > 0"
"""
PATIENCE = 20
"""Seconds. The work would take far longer, so this is no measure of speed."""


def running_groups():
    """Read from /proc, because a small container has no ps. A zombie does not run."""
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it ended meanwhile
            state, _, group, *_ = (process / "stat").read_bytes().rpartition(b")")[2].split()
            if state != b"Z":
                yield int(group)


def is_gone(group):
    for _ in range(10 * PATIENCE):
        if group not in running_groups():
            return True
        time.sleep(0.1)
    return False


def test_a_claim_out_of_time_is_undecided_and_the_next_is_decided(command, pumps_file):
    done = command("check", pumps_file(CLAIMS), "--timeout", 3, "--json")
    first, second = json.loads(done.stdout)["claims"]
    assert first["verdict"] in ("undecided", "refuted") and "time limit of 3 s" in first["method"]
    assert second["verdict"] == "proved"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends the workers of a process that is killed")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("words", [["derive", ENDLESS], ["check"]], ids=["derive", "check"])
def test_a_signal_leaves_nothing_running(words, number, pumps_file):
    call = [sys.executable, "-m", "symrel", words[0], pumps_file(CLAIMS), *words[1:]]
    with subprocess.Popen(call, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            time.sleep(2.5)
            assert process.pid in running_groups()
            process.send_signal(number)
            assert process.wait(PATIENCE) in (-number, 128 + number)
            assert is_gone(process.pid)
            assert b"Traceback" not in process.stderr.read()
        finally:
            if not is_gone(process.pid):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("channel", [os.pipe, getattr(os, "openpty", None)], ids=["pipe", "terminal"])
def test_a_verdict_is_printed_while_later_claims_still_run(channel, pumps_file):
    study = pumps_file(f'[[claims]]\nsays = "mttf > 0"\n[[claims]]\nsays = "{ENDLESS} > mu"\n')
    reader, writer = channel()
    call = [sys.executable, "-m", "symrel", "check", study]
    with subprocess.Popen(call, stdout=writer, stderr=writer, start_new_session=True) as process:
        try:
            os.close(writer)
            printed = b""
            while b"proved" not in printed and (more := os.read(reader, 1000)):
                printed += more
            assert b"proved" in printed and b"claim 2" not in printed and process.poll() is None
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            os.close(reader)
