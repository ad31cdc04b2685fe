"""Run some or all of the benchmarks, and print their tables."""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.reporting import Options

BENCHMARKS = {  # in the order of running, and whether each needs the publishers' files
    "paper": False,
    "hub": True,
    "validation": True,
    "streams": True,
    "ages": True,
    "seasons": True,
    "held_out": True,
    "trend": True,
    "peaks": True,
    "theory": False,
    "measles": True,
    "released": True,
    "default_likelihood": False,
    "likelihood": False,
    "simulator": False,
    "search": False,
    "fits": True,
    "reading": True,
    "sliders": False,
    "load": False,
    "startup": False,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--source", type=Path, help="the folder of publishers' files")
    parser.add_argument("--images", type=Path, default=Path("out"), help="where charts are saved")
    arguments = parser.parse_args()
    if unknown := {*arguments.names} - {*BENCHMARKS}:
        parser.error(f"there is no benchmark {unknown.pop()!r}")
    for name in arguments.names or BENCHMARKS:
        print(f"\n# {name}", flush=True)
        if BENCHMARKS[name] and not (arguments.source and arguments.source.is_dir()):
            print("Skipped: it needs the publishers' files. Give their folder with --source.")
        else:
            import_module(f"benchmarks.{name}").run(Options(arguments.source, arguments.images))


main()
