"""examples/tool.py and examples/order.py, against the node."""

import signal
import sys
from pathlib import Path

import pytest
from oasp_planner.msg import StopTask
from oasp_planner.srv import ReportTask

from conftest import Process
from driving import wait_until
from working import DONE, SKIPPED, day_fixture  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example(domain_id, tmp_path):
    processes = []

    def run(name, *arguments):
        log_file = tmp_path / f"example-{len(processes)}.log"
        processes.append(Process([sys.executable, EXAMPLES / name, *arguments], log_file, 120))
        return processes[-1]

    yield run
    for process in processes:
        process.stop(signal.SIGKILL)
        print(process.log)


def start_tool(example, node, work_s):
    tool = example("tool.py", "--ros-args", "-p", f"work_s:={work_s}")
    wait_until(lambda: node.count_subscribers("interrupted_stop"), "the tool")
    return tool


def test_the_tool_serves_a_file_of_tasks_and_an_order(day, example):
    tool = start_tool(example, day.node, 0.05)
    day.launch()
    order = example("order.py", "C", "2", "--load", "2", "--number", "PO-7", "--urgent")
    wrong = example("order.py", "Z", "2")
    assert (order.wait(), order.log.split()[-1]) == (0, "4")
    assert (wrong.wait(), 'refused: task 1 names the row "Z"' in wrong.log) == (1, True)

    result = day.run().result()
    assert (result.stops_served, day.halts[0].id) == (4, 4)
    assert "2 at row C, stop 2" in tool.log
    assert "at tap" in tool.log
    assert [(label.key, label.value) for label in day.halts[0].labels] == [("order", "PO-7")]


def test_the_tool_does_no_task_twice_and_skips_one_that_is_interrupted(node, example):
    answers = []

    def refuse(request, response):
        answers.append((request.id, request.outcome))
        return response

    node.create_service(ReportTask, "oasp_planner/report_task", refuse)
    stops = node.create_publisher(StopTask, "current_stop", 10)
    interruptions = node.create_publisher(StopTask, "interrupted_stop", 10)
    tool = start_tool(example, node, 2.0)
    wait_until(lambda: stops.get_subscription_count(), "the subscription")
    for count in (1, 2):
        stops.publish(StopTask(id=1))
        wait_until(lambda count=count: len(answers) == count, "the answer")
    stops.publish(StopTask(id=2))
    tool.wait_for_log("working on 2")
    interruptions.publish(StopTask(id=2))
    wait_until(lambda: len(answers) == 3, "the tool to stow")
    assert answers == [(1, DONE), (1, DONE), (2, SKIPPED)]
    assert tool.log.count("working on 1") == 1
