"""The tool of the spraying day: a tank with a sensor, and a nozzle that clogs once."""

import math

from oasp_planner.msg import StopTask
from oasp_planner.srv import ReportTask
from rclpy.node import Node
from std_msgs.msg import Float64

# As in spraying.yaml.
CAPACITY_L = 12.0
# The task, counted from 1, at which the nozzle clogs.
CLOGS_AT = 2


class Sprayer:
    def __init__(self, node: Node) -> None:
        self.level = self.lowest_level = CAPACITY_L
        self.reports = node.create_client(ReportTask, "oasp_planner/report_task")
        self._tasks = 0
        self._levels = node.create_publisher(Float64, "load_level", 10)

    def work(self, task: StopTask) -> ReportTask.Request:
        """Does it at once, and returns the answer to give."""
        answer = ReportTask.Request(id=task.id, load=math.nan)
        self._tasks += not task.station
        if task.station:
            self.level = CAPACITY_L
        elif self._tasks == CLOGS_AT:
            answer.outcome, answer.load = ReportTask.Request.FAILED, 0.0
        else:
            self.level -= task.load
        self.lowest_level = min(self.lowest_level, self.level)
        self._levels.publish(Float64(data=self.level))
        return answer
