"""`--report` on a bag with several missions, or one that has not ended."""

import json

from replay import bags
from replay.bags import PUBLISHED, budget, event, grid, link, oasp, write

EPOCH_S = bags.START_NS / 1e9
INPUTS = [
    (0, "/battery_budget", budget(16)),
    (0, "/reward_grid", grid(PUBLISHED)),
    *((n / 4, "/tf", link("map", "base_link", 0, 0)) for n in range(36)),
]


def reports(folder, incidents):
    """The reports by file name, for a robot that never leaves the dock."""
    events = [(time, "/mission_events", event(EPOCH_S + time, what)) for time, what in incidents]
    bag = write(folder / "day", [*INPUTS, *events, (9, "/other", budget(0))])
    parameters = bags.parameter_file(folder, drive=True)
    oasp("replay", bag, "--params", parameters, "--report", folder / "day.json")
    return {path.name: json.loads(path.read_text()) for path in folder.glob("*.json")}


def span(report):
    """To the second: a mission that outlasts its bag ends with the last tick."""
    return round(report["began"] - EPOCH_S), round(report["ended"] - EPOCH_S)


def test_a_mission_that_outlasts_its_bag_is_reported_as_unfinished(tmp_path):
    report = reports(tmp_path, [(1, {"command": "start"})])["day.json"]
    assert (report["finished"], span(report), report["served"]["count"]) == (False, (1, 9), 0)
    (left,) = report["left"]
    assert (left["reason"], left["count"]) == ("unfinished", 16)
    assert left["reward"] == sum(map(sum, PUBLISHED))


def test_several_missions_get_numbered_files(tmp_path):
    incidents = [
        (1, {"command": "start"}),
        (2, {"command": "pause"}),
        (3, {"goal": "canceled"}),
        (4, {"command": "reset"}),
        (5, {"command": "start"}),
    ]
    spans = {name: span(report) for name, report in reports(tmp_path, incidents).items()}
    assert spans == {"day-1.json": (1, 4), "day-2.json": (5, 9)}
