"""A worker's start: load the solver, and let only one worker compile the kernels."""

import gc
from contextlib import ExitStack, suppress
from functools import cache

from seitphr_tui.errors import InputError
from seitphr_tui.locks import locked
from seitphr_tui.scenario.loading import load_scenario


@cache
def load_solver() -> None:
    """With an empty cache, the first worker here compiles while the others wait to read it."""
    with ExitStack() as stack:
        # Loading makes many objects and little garbage, so collecting only slows it.
        gc.disable()
        stack.callback(gc.enable)
        from seitphr_tui.kernels.compiling import CACHE_FOLDER
        from seitphr_tui.runs.whole_runs import run_mpc

        marker = None if CACHE_FOLDER is None else CACHE_FOLDER / "compiled"
        if marker is None or marker.exists():
            return
        with suppress(OSError, InputError), locked(marker, is_file=True, wait=True):
            if not marker.exists():
                # This epidemic is far enough along for its one step to need every kernel.
                run_mpc(load_scenario("germany", {"initial.exposed": 1e5, "control.weeks": 1}))
                marker.touch()
