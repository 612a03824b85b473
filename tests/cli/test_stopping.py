"""Time limits and signals end work that is stuck inside FLINT, and leave no process behind."""

import json
import os
import signal
import subprocess
import sys
import time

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


def is_gone(group):
    for _ in range(10 * PATIENCE):
        listed = subprocess.run(["ps", "-eo", "pgid=,stat="], capture_output=True, text=True, check=True).stdout
        if not any(int(owner) == group and state[0] != "Z" for owner, state in map(str.split, listed.splitlines())):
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
            process.send_signal(number)
            assert process.wait(PATIENCE) in (-number, 128 + number)
            assert is_gone(process.pid)
            assert b"Traceback" not in process.stderr.read()
        finally:
            if not is_gone(process.pid):
                os.killpg(process.pid, signal.SIGKILL)
