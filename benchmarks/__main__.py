"""Run benchmarks by name. With none named: ours against the peers, then the kernels."""

import argparse
import os
from importlib import import_module

BENCHMARKS = ("speed", "kernels", "app", "scaling", "tables", "look_ahead", "solver", "mismatch")


def main() -> None:
    # One thread for everybody, set before any library loads.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS[:2]
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"choose from {', '.join(BENCHMARKS)}, not {', '.join(unknown)}")
    for name in names:
        print(f"\n== {name} ==", flush=True)
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main()
