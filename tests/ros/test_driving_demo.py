"""scripts/demo and demo.launch.py, and that the demo's checks can fail."""

import importlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from stand_ins.launch_tools import Shutdown, launch

SCRIPTS = Path(__file__).parents[2] / "scripts"


def run_demo(tmp_path, table, *options):
    (tmp_path / "my table.csv").write_text(table)
    command = [sys.executable, SCRIPTS / "demo.py", "my table.csv", *options]
    return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=150)


def lines_in(picture):
    return ElementTree.parse(picture).findall(".//{http://www.w3.org/2000/svg}polyline")


def test_the_launch_file_drives_a_mission_and_draws_it(start, tmp_path):
    given = launch("demo.launch.py", out=str(tmp_path))
    processes = {
        node.executable: start(node.executable, arguments=node.command_line()) for node in given
    }
    assert processes["demo.py"].wait(110) == 0
    assert "(rewards_changed)" in processes["planner_node"].log
    assert len(lines_in(tmp_path / "drive.svg")) == 3


def test_the_spraying_day_is_driven_and_its_bag_replays(tmp_path):
    command = [sys.executable, SCRIPTS / "demo.py", "--drive", "--spray", "--out", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, timeout=150)
    assert result.returncode == 0, result.stdout + result.stderr
    for text in ("Refill at", "(second try)", "(the order)", " 0 different", "makes the same"):
        assert text in result.stdout


def test_the_launch_ends_with_the_demo_and_fails_with_it():
    (on_exit,) = [node.on_exit for node in launch("demo.launch.py") if node.on_exit]
    assert isinstance(on_exit(SimpleNamespace(returncode=0), None)[0], Shutdown)
    with pytest.raises(RuntimeError, match="status 1"):
        on_exit(SimpleNamespace(returncode=1), None)


def test_a_long_table_keeps_its_empty_rows_and_is_scaled_to_100(tmp_path):
    table = "row,stop,kg\nA10,9,0.001\nA2,1,0.5\nA1,1,0\n"
    result = run_demo(tmp_path, table, "--reward-column", "kg")
    assert result.returncode == 0, result.stderr
    assert "3 rows of 9 stops" in result.stdout
    # A full visit is 24 m; 7 m of it reach only A2, which is the second row.
    assert "reward 100 (no tour earns over 100), 4 m of 7 m\n  enters row 2;" in result.stdout
    assert "reward 10 (" in result.stdout
    assert len(lines_in(tmp_path / "plans.svg")) == 2


@pytest.mark.parametrize(("table", "cause"), [("1,-2\n", "negative"), ("0,0\n", "rewards no stop")])
def test_a_table_that_cannot_be_shown_ends_the_demo_with_the_cause(tmp_path, table, cause):
    result = run_demo(tmp_path, table)
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.fixture
def checks(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    return importlib.import_module("oasp_demo.checks")


OUT_AND_BACK = [(0, 0), (2, 0), (0, 0)]
ONE_ROW = SimpleNamespace(cells=[[0, 3, 4, 5]])


@pytest.mark.parametrize(
    ("check", "arguments", "failure"),
    [
        ("check_drive", ([(0, 0), (2, 0), (0.5, 0)], 0.5), "0.50 m from the dock"),
        ("check_drive", ([(0, 0), (2, 0.3), (0, 0)], 0.5), "0.30 m beside"),
        ("check_drive", ([(0, 0)], 0.5), "entered no row"),
        ("check_drive", (OUT_AND_BACK, 0), "ran flat"),
        ("check_tasks", ([1, 2, 3], 3, 2), "the tool was asked for"),
        ("check_tasks", ([1, 2, 2, 3, 1], 3, 2), "the tool was asked for"),
        ("check_way_home", ([(0, 0), (2, 0)], 2, 9), "does not end at the dock"),
        ("check_way_home", ([(2, 1), (2, 0), (0, 0)], 3, 9), "leaves its line"),
        ("check_way_home", (OUT_AND_BACK, 3, 9), "4 m long"),
        ("check_way_home", (OUT_AND_BACK, 4, 3), "budget of 3"),
        ("check_tour", (OUT_AND_BACK, 12, 12, ONE_ROW), "reward of 7"),
        ("check_tour", (OUT_AND_BACK, 7, 6, ONE_ROW), "above its bound"),
    ],
)
def test_the_demo_fails_when_what_it_shows_went_wrong(checks, check, arguments, failure):
    with pytest.raises(checks.DemoError, match=failure):
        getattr(checks, check)(*arguments)
