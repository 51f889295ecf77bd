"""Orders, task files, closures and the load level in a bag."""

import csv
import json
from datetime import datetime

import pyproj
import pytest

from replay import bags
from replay.bags import PUBLISHED, budget, grid, link, oasp, replay, write

EPOCH_S = bags.START_NS / 1e9
BUDGET = (0, "/battery_budget", budget(100))


def happened(time, what, *, ago=0):
    text = json.dumps({"version": 3, "time": EPOCH_S + time - ago, "event": what})
    return time, "/mission_events", bags.make("std_msgs/String", text)


def task(row, stop, reward, **more):
    return {"row": row, "stop": stop, "reward": reward, **more}


def order(*tasks):
    return {"add_tasks": {"tasks": tasks, "urgent": False}}


def field(folder, **more):
    """One row from the dock, with stop k at k metres, and a tank of 10 L that the dock refills."""
    path = folder / "field.yaml"
    rows = [{"name": "A", "entrance": [0, 0], "end": [6, 0]}]
    load = {"capacity": 10, "unit": "L", "per_task": 4}
    site = {"version": 3, "dock": [0, 0], "stop_spacing": 1, "load": load, "rows": rows}
    path.write_text(json.dumps(site | more))
    return path


def test_a_task_file_and_orders_need_no_grid_and_their_plans_check(tmp_path):
    events = [
        happened(0, {"task_file": [task("A", 2, 5)]}),
        happened(1, order(task("A", 5, 7))),
        (2, "/other", budget(0)),
    ]
    bag, flags = write(tmp_path / "day", [BUDGET, *events]), ["--field", field(tmp_path)]
    plans = replay(bag, *flags, "--output", tmp_path / "again")
    assert [(plan["reward"], plan["cost"]) for plan in plans] == [(5, 4), (12, 10)]
    verdict = oasp("replay", tmp_path / "again", *flags, "--check-recorded").stderr
    assert "2 the same, 0 different" in verdict


def test_an_empty_task_file_does_not_stand_in_for_the_grid(tmp_path):
    bag = write(tmp_path / "day", [BUDGET, happened(0, {"task_file": []})])
    errors = oasp("replay", bag, "--field", field(tmp_path), status=2).stderr
    assert "no messages on reward_grid" in errors


def test_a_remapped_load_level_sends_the_robot_to_refill_and_is_written_out(tmp_path):
    messages = [
        BUDGET,
        (0, "/tf", link("map", "base_link", 3, 0)),
        happened(1, {"task_file": [task("A", 5, 7)]}),
        (2, "/sprayer/load_level", budget(1)),
    ]
    bag, flags = write(tmp_path / "day", messages), ["--field", field(tmp_path)]
    remap = "/sprayer/load_level:=load_level"
    unread = oasp("replay", bag, *flags, "--format=json")
    assert f"--remap {remap}" in unread.stderr
    assert bags.lines(unread)[-1]["cost"] == 2 + 5
    plans = replay(bag, *flags, "--remap", remap, "--output", tmp_path / "again")
    assert plans[-1]["cost"] == 3 + 5 + 5
    written = bags.read(tmp_path / "again")
    assert [message.data for _, topic, message in written if topic == "/load_level"] == [1]


def test_orders_and_closures_from_before_the_recording_hold_even_if_the_grid_comes_later(tmp_path):
    past = [
        order(task("0", 1, 1000)),
        {"set_lanes": {"close": ["2"], "open": []}},
        {"run_mission": {"fresh": False, "shift_s": 0}},
        {"report_task": {"id": 1, "outcome": 0, "load": None}},
    ]
    events = [happened(0, what, ago=60) for what in past]
    bag = write(tmp_path / "day", [BUDGET, *events, (1, "/reward_grid", grid(PUBLISHED))])
    result = oasp("replay", bag, "--set=drive=true", "--format=json")
    assert bags.lines(result)[-1]["reward"] == 1000 + sum(map(sum, PUBLISHED)) - sum(PUBLISHED[2])
    assert "from before the recording began" in result.stderr
    assert "refused a call" not in result.stderr


def test_a_goal_of_run_mission_gets_the_advice_that_start_gets(tmp_path):
    run = happened(1, {"run_mission": {"fresh": False, "shift_s": 0}})
    bag = write(tmp_path / "day", [BUDGET, (0, "/reward_grid", grid(PUBLISHED)), run])
    result = oasp("replay", bag)
    assert "add --set drive=true" in result.stderr
    assert "drive:=true" not in result.stdout


def test_the_records_of_a_replay_put_a_visit_where_pyproj_does(tmp_path):
    """The robot drives along the row at 1 m/s, and serves the stop at 5 m as it passes."""
    poses = [(n / 10, "/tf", link("map", "base_link", max(0, n / 10 - 2), 0)) for n in range(71)]
    events = [
        happened(0.5, {"task_file": [task("A", 5, 7, labels=[["order", "=A1"]])]}),
        happened(1, {"run_mission": {"fresh": False, "shift_s": 0}}),
        happened(1.5, {"goal": "accepted"}),
        happened(7.05, {"goal": "succeeded"}),
        happened(7.1, {"report_task": {"id": 1, "outcome": 0, "load": 3.5}}),
    ]
    bag = write(tmp_path / "day", sorted([BUDGET, *poses, *events], key=lambda it: it[0]))
    site = field(tmp_path, datum={"latitude": -34.5, "longitude": 138.9})
    oasp("replay", bag, "--field", site, "--set=drive=true", "--report", tmp_path / "day.svg")

    (line,) = csv.DictReader((tmp_path / "day.visits.csv").read_text().splitlines())
    (feature,) = json.loads((tmp_path / "day.visits.geojson").read_text())["features"]
    place = pytest.approx(pyproj.Geod(ellps="WGS84").fwd(138.9, -34.5, 90, 5)[:2], abs=1e-8)
    assert tuple(feature["geometry"]["coordinates"]) == place
    assert (float(line["longitude"]), float(line["latitude"])) == place
    assert datetime.fromisoformat(line["time"]).timestamp() == pytest.approx(EPOCH_S + 7, abs=0.5)
    assert [line[key] for key in ("outcome", "reported", "amount")] == ["done", "true", "3.5"]
    assert (line["order"], feature["properties"]["order"]) == ("'=A1", "=A1")
