"""The entry point: pick the command, run it, and turn what goes wrong into an exit status."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module

from seitphr_tui import locks
from seitphr_tui.blas import ONE_THREAD
from seitphr_tui.cli import interrupts, streams
from seitphr_tui.cli.commands import COMMANDS
from seitphr_tui.cli.parsing import Parser
from seitphr_tui.cli.status import BAD_INPUT, DONE, INTERRUPTED
from seitphr_tui.errors import InputError, InputWarning, nearest, quoted
from seitphr_tui.shell import PROGRAM

_RARE_COLLECTIONS = (200_000, 10, 50)


def main(argv: Sequence[str] | None = None) -> int:
    # Before NumPy loads: idle BLAS threads slow the start, and our matrices are small.
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    if argv is None:
        # The process is ours. Its imports make many objects and little garbage, and collecting
        # them, on the way and once more at exit, would take a third of a short run's time.
        gc.set_threshold(*_RARE_COLLECTIONS)
        atexit.register(gc.freeze)
    with streams.guarded_errors(), warnings.catch_warnings():
        warnings.showwarning = partial(_show_warning, warnings.showwarning)
        try:
            with streams.guarded_output(), locks.kept_to_the_end(), interrupts.watched():
                return _dispatch(list(sys.argv[1:] if argv is None else argv))
        except InputError as error:
            _say(error)
            return BAD_INPUT
        except KeyboardInterrupt:
            _say("interrupted.")
            return INTERRUPTED


def _say(message: object) -> None:
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(message))
    print(f"{PROGRAM}: {text}", file=sys.stderr)


def _show_warning(usual: Callable[..., None], message: object, *details: object) -> None:
    if isinstance(message, InputWarning):
        _say(message)
    else:
        usual(message, *details)


def _dispatch(words: list[str]) -> int:
    module, program = "plan", PROGRAM
    if words and not words[0].startswith("-"):
        module = words.pop(0)
        if module not in COMMANDS:
            raise InputError(
                f"There is no command {quoted(module)}. The nearest is "
                f"{nearest(module[:80], COMMANDS)}; for a scenario, use --preset NAME or "
                "--scenario FILE."
            )
        program = f"{PROGRAM} {module}"
    command = import_module(f"seitphr_tui.cli.{module}")
    parser = Parser(program, command.__doc__, command.EXAMPLES)
    command.configure(parser)
    try:
        args = parser.parse_args(words)
    except SystemExit:  # after --help or --version, whose output is checked like any other
        return DONE
    status: int = command.run(args)
    return status
