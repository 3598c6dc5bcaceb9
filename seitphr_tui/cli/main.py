"""The entry point: pick the command, run it, and turn what goes wrong into an exit status."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from seitphr_tui.cli import interrupts
from seitphr_tui.cli.commands import COMMANDS
from seitphr_tui.cli.parsing import Parser
from seitphr_tui.cli.status import BAD_INPUT, DONE, INTERRUPTED
from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.shell import PROGRAM


def main(argv: Sequence[str] | None = None) -> int:
    # Before NumPy loads: idle BLAS threads slow the start, and our matrices are small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # δ and θ must not crash an ASCII terminal
    try:
        with interrupts.watched():
            return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        message = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(error))
        print(f"{PROGRAM}: {message}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"{PROGRAM}: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, `head` perhaps, has all it wants. Keep the flush at exit quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE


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
    status: int = command.run(parser.parse_args(words))
    sys.stdout.flush()
    return status
