import os
import subprocess
import sys

_TWO_THREADS_IN_TURN = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from seitphr_tui.runs.threads import one_blas_thread

def most():
    return max(library["num_threads"] for library in threadpool_info())

def most_when_held():
    with one_blas_thread():
        return most()

usual = most()
print(most_when_held(), ThreadPoolExecutor().submit(most_when_held).result(), most() == usual)
"""


def test_any_thread_can_limit_blas_and_the_limit_is_lifted_after():
    command, two = [sys.executable, "-c", _TWO_THREADS_IN_TURN], {"OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run(command, env=os.environ | two, capture_output=True, text=True)
    assert done.stdout.split() == ["1", "1", "True"], done.stderr
