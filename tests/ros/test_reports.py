"""The reports that the node writes."""

import json
import re

from driving import CLOSES_AT_ONCE, MID_ROW, rig_fixture, wait_until  # noqa: F401


def test_a_finished_mission_is_reported_beside_the_state_file(rig):
    rig.start_nav2().obstacle = (3.5, 1)
    rig.set_off(leg_retries=0, **CLOSES_AT_ONCE)
    rig.finish()
    # Shutdown waits for the report.
    assert rig.planner.stop() == 0

    data, picture, visits = sorted((rig.state_file.parent / "reports").iterdir())
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}Z_oasp_planner\.json", data.name)
    assert (picture, visits) == (data.with_suffix(".svg"), data.with_suffix(".visits.csv"))
    assert "Served 3 of 4 stops" in picture.read_text()
    report = json.loads(data.read_text())
    assert (report["version"], report["finished"]) == (1, True)
    assert (report["served"]["count"], report["served"]["reward"]) == (3, 10 + 20 + 40)
    (left,) = report["left"]
    assert (left["reason"], left["rows"]) == ("blocked", [{"row": "1", "stops": [[5, 5]]}])
    assert report["energy"]["total"]["planned"] == 24
    assert [f["place"]["name"] for f in report["faults"] if "is blocked" in f["text"]] == ["1"]


def test_a_report_that_cannot_be_written_harms_neither_the_node_nor_the_next(rig, tmp_path):
    folder = tmp_path / "elsewhere"
    folder.write_text("a file in the folder's place")
    rig.start_nav2()
    rig.set_off(report_folder=folder)
    rig.finish()
    rig.planner.wait_for_log("the mission's report is not saved")

    folder.unlink()
    rig.order("reset")
    rig.wait_for_state("ready")
    rig.nav2.waits_at = MID_ROW
    rig.order("start")
    rig.wait_until_at(MID_ROW)
    rig.order("pause")
    rig.wait_for_cancel()
    rig.order("reset")
    (data,) = wait_until(lambda: list(folder.glob("*.json")), "the second report")
    report = json.loads(data.read_text())
    assert not report["finished"]
    assert [(left["reason"], left["reward"]) for left in report["left"]] == [("unfinished", 70)]
