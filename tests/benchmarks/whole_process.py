"""`python -S whole_process.py FILE WORD ...` runs a command, and writes its seconds and its peak kilobytes to FILE.

A child's peak starts at its parent's, so the parent has to be a small one. With workers, the largest process counts.
"""

import os
import sys
import time

record, *words = sys.argv[1:]
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(words[0], words, os.environ), 0)
with open(record, "w") as file:
    print(time.perf_counter() - start, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
