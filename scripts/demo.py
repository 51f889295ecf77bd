#!/usr/bin/env python3
"""Runs the real planner node on a field, changes the rewards, and draws what it published."""

import argparse
import signal
import sys
from pathlib import Path

from oasp_demo import BadInputError, DemoError


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        prog="scripts/demo",
        description=__doc__,
        epilog="Options after TABLE, such as --reward-column NAME, go to `oasp plan`.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "table", metavar="TABLE", nargs="?", help="rewards (default: examples/orchard.csv)"
    )
    parser.add_argument("--drive", action="store_true", help="drive a mission on sim_robot")
    parser.add_argument(
        "--spray",
        action="store_true",
        help="with --drive: a day with refills, a failed task and an urgent order, and its replay",
    )
    parser.add_argument(
        "--out", metavar="FOLDER", type=Path, default=Path(), help="for the picture and the logs"
    )
    # The launch file starts the other nodes itself, and ends its command line with ROS arguments.
    parser.add_argument("--launched", action="store_true", help=argparse.SUPPRESS)
    words = sys.argv[1:]
    arguments, options = parser.parse_known_args(
        words[: [*words, "--ros-args"].index("--ros-args")]
    )
    if arguments.spray and (not arguments.drive or arguments.table or options):
        parser.error("--spray has its own field and tasks; give it --drive, and no TABLE")
    return arguments, options


def main() -> int:
    arguments, options = parse_arguments()
    # Only now, so that --help works without ROS.
    from oasp_demo.show import show, show_spraying

    # So that the nodes are stopped on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if arguments.spray:
            show_spraying(arguments.out)
        else:
            show(arguments.table, options, arguments.out, arguments.drive, arguments.launched)
    except (DemoError, OSError) as error:
        print(f"the demo failed: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInputError) else 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
