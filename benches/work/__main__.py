"""Measures plans with work, loads, shifts and teams beside their peers, and prints Markdown."""

import argparse
import sys
import textwrap
import time
from pathlib import Path

from . import shift_model
from .parts import past, plain, shifts, teams, warehouses
from .report import FaultError, Figures, Options, Part, print_part, write_csv

PARTS = {
    "past-small": past.SMALL,
    "past": past.LARGE,
    "tiny": shifts.TINY,
    "shifts-500": shifts.sized(shifts.Size(20, 25, limit_s=1, team=2, seeds=2)),
    "shifts-5000": shifts.sized(shifts.Size(50, 100, limit_s=3, team=6, seeds=1)),
    "shifts-50000": shifts.sized(shifts.Size(200, 250, 10, team=24, seeds=1, has_pyvrp=False)),
    "scaling": shifts.SCALING,
    "warehouses": warehouses.PART,
    "teams": teams.PART,
    "plain": plain.PART,
}
METHOD = (
    "Our search uses two threads, and each peer one. `wall s`, `CPU s` and `peak MiB` are of the "
    "whole command. `gap %` is how far the reward is below our bound. A column such as `/ PyVRP` "
    "is our reward over the peer's. A budget in percent is a share of driving past every stop and "
    "serving every task. The benchmark checks each plan against its own model of the site."
)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench work", description=__doc__, epilog=f"parts: {', '.join(PARTS)}"
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="all by default, in about ten minutes")
    add("--oasp", type=Path, required=True, metavar="BIN", help="the command to measure")
    add("--before", type=Path, metavar="BIN", help="an earlier command, for past and plain")
    add("--csv", type=Path, required=True, help="where to write every measurement")
    add("--seeds", type=int, metavar="N", help="at most this many seeds of each setting")
    add("--match", default="", metavar="TEXT", help="only the cases with this in their name")
    add("--first", type=int, metavar="N", help="only the first N cases of each part")
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {name!r}; use {', '.join(PARTS)}")
    for command in (arguments.oasp, arguments.before):
        if command and not command.is_file():
            parser.error(f"there is no command at {command}")
    if any(count is not None and count < 1 for count in (arguments.seeds, arguments.first)):
        parser.error("--seeds and --first must be at least 1")
    return arguments


def why_left_out(part: Part, options: Options) -> str | None:
    if part.needs_shift_peer and not shift_model.is_available():
        return f"there is no shift_peer.py in {shift_model.TOOLS}; set OASP_BENCH_TOOLS"
    if part.needs_before and not options.before:
        return "it needs --before"
    return None


def main() -> None:
    arguments = parse_arguments()
    before = arguments.before and arguments.before.resolve()
    options = Options(arguments.oasp.resolve(), before, arguments.seeds)
    results: dict[str, list[Figures]] = {}
    faults = []
    print(f"{textwrap.fill(METHOD, 100)}\n")
    for name in arguments.parts or PARTS:
        part = PARTS[name]
        cases = [case for case in part.cases(options) if arguments.match in case[0]]
        if reason := why_left_out(part, options) or (not cases and "no case matches"):
            print(f"## {name}\n\nLeft out: {reason}.\n")
            continue
        rows = results[name] = []
        for case, measure in cases[: arguments.first]:
            started = time.perf_counter()
            try:
                rows.append({"case": case, **measure()})
            except FaultError as fault:
                rows.append({"case": case, "fault": "yes"})
                faults.append(f"{name}: {case}: {fault}")
            print(f"{name}: {case}: {time.perf_counter() - started:.1f} s", file=sys.stderr)
            # After each case, so that a run that is interrupted leaves what it has measured.
            write_csv(results, arguments.csv)
        print_part(name, part, rows)
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
