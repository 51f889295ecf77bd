"""A spraying day with refills, a failed task and an urgent order, and the replay of its bag."""

import csv
import json
import subprocess
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import KeyValue
from oasp_planner.action import RunMission
from oasp_planner.msg import StopTask
from oasp_planner.srv import AddTasks, ReportTask
from rclpy.action import ActionClient
from rclpy.node import Node

from . import DemoError, checks, nodes, say
from .client import Client
from .recorder import Recorder
from .sprayer import Sprayer

FILE_TASKS = 10
URGENT = StopTask(row="L1", stop=1, load=1.0, labels=[KeyValue(key="vine", value="V151")])
# It is ordered during this halt, counted from 1.
ORDERED_AT = 8
COMPARED = ("id", "outcome", "amount", "row", "stop", "side", "station", "vine")


def planner_arguments(out: Path) -> list[str]:
    parameters = {
        "field_file": str(Path(__file__).with_name("spraying.yaml")),
        "task_file": str(Path(__file__).with_name("spraying.csv")),
        "reward_column": "risk",
        "load_column": "litres",
        "side_column": "side",
        "keep_column": "vine",
        "halt_at_stops": True,
        "report_folder": str(out.resolve() / "reports"),
        # A busy computer must not stop the robot: a replay would not stop at the same place.
        "pose_timeout_s": 5.0,
    }
    rules = (f"{name}:={json.dumps(it, ensure_ascii=False)}" for name, it in parameters.items())
    return [word for rule in rules for word in ("-p", rule)]


class Day:
    def __init__(self, node: Node, client: Client) -> None:
        self.recorder, self.sprayer = Recorder(node), Sprayer(node)
        self.halts: list[StopTask] = []
        self.urgent_id = self.failed_id = 0
        self._client = client
        self._announced: list[StopTask] = []
        self._orders = node.create_client(AddTasks, "oasp_planner/add_tasks")
        self._missions = ActionClient(node, RunMission, "oasp_planner/run_mission")
        node.create_subscription(StopTask, "current_stop", self._take_halt, 10)

    def drive(self) -> RunMission.Result:
        self._client.wait_until(self._is_ready, "the nodes")
        goal = self._wait_for(self._missions.send_goal_async(RunMission.Goal()), "run_mission")
        say("sim_robot sets off with a full tank, faster than life.")
        ending = goal.get_result_async()
        while not ending.done():
            self._client.wait_until(lambda: ending.done() or self._announced, "the next halt")
            if self._announced:
                self.halts.append(self._announced.pop(0))
                if len(self.halts) == ORDERED_AT:
                    self._order()
                self._work(self.halts[-1])
        self._client.pass_time(0.5)
        return ending.result().result

    def _is_ready(self) -> bool:
        return bool(
            self._client.status.state == "ready"
            and self.recorder.has_heard("mission_events", "plan_summary", "tf", "battery_state")
            and self._missions.server_is_ready()
            and self._orders.service_is_ready()
            and self.sprayer.reports.service_is_ready()
        )

    def _order(self) -> None:
        request = AddTasks.Request(tasks=[URGENT], urgent=True)
        reply = self._wait_for(self._orders.call_async(request), "add_tasks")
        checks.require(reply.success, f"the order was refused: {reply.message}")
        self.urgent_id = reply.ids[0]
        say(f"  An urgent order comes in for row {URGENT.row}, stop {URGENT.stop}.")

    def _work(self, halt: StopTask) -> None:
        answer = self.sprayer.work(halt)
        # So that the node and the bag both have the level before the answer.
        self._client.wait_until(
            lambda: abs(self._client.status.load - self.sprayer.level) < 1e-6, "load_level"
        )
        reply = self._wait_for(self.sprayer.reports.call_async(answer), "report_task")
        checks.require(reply.success, f"the tool's answer was refused: {reply.message}")
        place = f"  Task {halt.id} in row {halt.row}, stop {halt.stop}"
        if halt.station:
            say(f"  Refill at the {halt.station}: {halt.load:g} L.")
        elif answer.outcome == ReportTask.Request.FAILED:
            self.failed_id = halt.id
            say(f"{place} fails: the nozzle is clogged.")
        else:
            remark = {self.urgent_id: " (the order)", self.failed_id: " (second try)"}
            say(f"{place}: {halt.load:g} L{remark.get(halt.id, '')}.")

    def _wait_for(self, call: Any, what: str) -> Any:  # noqa: ANN401
        self._client.wait_until(call.done, f"an answer from {what}")
        return call.result()

    def _take_halt(self, halt: StopTask) -> None:
        self._announced.append(halt)


def run(node: Node, client: Client, out: Path) -> None:
    say(f"Field: 2 rows, {FILE_TASKS} tasks from a file, a tank and two stations.")
    day = Day(node, client)
    result = day.drive()
    bag = out.resolve() / "spraying.db3"
    day.recorder.save(bag)
    checks.require(result.error_code == RunMission.Result.NONE, result.error_msg)
    checks.require(bool(result.report_file), "no report was written")
    refills = sum(bool(halt.station) for halt in day.halts)
    metres = checks.length(client.track)
    say(f"Driven: {metres:.0f} m, {result.stops_served} tasks and {refills} refills.")
    report = Path(result.report_file)
    for name, ending in [("Report", ".json"), ("Record", ".visits.csv"), ("Picture", ".svg")]:
        say(f"{name}: {report.with_suffix(ending)}")
    say(f"Bag: {bag}")

    tasks = [halt.id for halt in day.halts if not halt.station]
    later = [halt.id for halt in day.halts[ORDERED_AT:] if not halt.station]
    checks.check_tasks(tasks, FILE_TASKS + 1, day.failed_id)
    checks.require(later[:1] == [day.urgent_id], "the urgent order was not served next")
    checks.require(day.sprayer.lowest_level >= 0, "the tank ran dry")
    checks.check_at_dock(client.track)
    say("Checked: each task is done once, the order came next, and the tank never ran dry.")

    replayed = out.resolve() / "replayed.json"
    verdict = replay(bag, "--check-recorded").strip().splitlines()[-1]
    say(f"oasp replay --check-recorded: {verdict}")
    replay(bag, "--report", str(replayed))
    driven = visits(report)
    checks.require(len(driven) == len(day.halts), f"the record has {len(driven)} visits")
    checks.require(visits(replayed) == driven, f"{replayed} has other visits")
    say(f"Checked: a replay of the bag makes the same {len(day.halts)} visits.")


def replay(bag: Path, *options: str) -> str:
    command = [str(nodes.executable("oasp")), "replay", str(bag), *options]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise DemoError(f"oasp replay {options[0]} failed:\n{result.stdout}{result.stderr}")
    return result.stderr


def visits(report: Path) -> list[list[str]]:
    """From the record beside a report. Times and measured places may differ a little."""
    with report.with_suffix(".visits.csv").open(encoding="utf-8", newline="") as file:
        return [[visit[name] for name in COMPARED] for visit in csv.DictReader(file)]
