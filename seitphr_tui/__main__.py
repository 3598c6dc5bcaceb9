"""`python -m seitphr_tui`."""

from seitphr_tui.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
