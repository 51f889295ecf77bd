#!/usr/bin/env python3
"""A tool for a planner with halt_at_stops: it does each task or refill, and reports it."""

import math

import rclpy
from oasp_planner.msg import StopTask
from oasp_planner.srv import ReportTask
from rclpy.node import Node


class Tool(Node):
    def __init__(self) -> None:
        super().__init__("tool")
        # The timer stands for your hardware, and ends when the work does.
        work_s = self.declare_parameter("work_s", 1.0).value
        self.work = self.create_timer(work_s, self.finish)
        self.work.cancel()
        self.task = StopTask()
        # A planner that was restarted announces a task again if it has not saved our answer.
        self.done: set[int] = set()
        self.reports = self.create_client(ReportTask, "oasp_planner/report_task")
        self.create_subscription(StopTask, "current_stop", self.begin, 10)
        self.create_subscription(StopTask, "interrupted_stop", self.stow, 10)

    def begin(self, task: StopTask) -> None:
        if task.id in self.done:
            self.report(task.id, ReportTask.Request.DONE)
        elif self.work.is_canceled() or task.id != self.task.id:
            place = task.station or f"row {task.row}, stop {task.stop}"
            self.get_logger().info(f"working on {task.id}: {task.load:g} at {place}")
            self.task = task
            self.work.reset()

    def finish(self) -> None:
        self.work.cancel()
        self.done.add(self.task.id)
        self.report(self.task.id, ReportTask.Request.DONE)

    def stow(self, task: StopTask) -> None:
        # Answer only once the tool is stowed, because the robot then drives off.
        self.work.cancel()
        is_done = task.id in self.done
        self.report(task.id, ReportTask.Request.DONE if is_done else ReportTask.Request.SKIPPED)

    def report(self, task_id: int, outcome: int) -> None:
        # NaN is "as planned". Give the real amount if you measure it.
        request = ReportTask.Request(id=task_id, outcome=outcome, load=math.nan)
        call = self.reports.call_async(request)
        call.add_done_callback(lambda _: self.forget(task_id) if call.result().success else None)

    def forget(self, task_id: int) -> None:
        self.done.discard(task_id)  # The planner has saved it. After a reset, it is new work.


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(Tool())
