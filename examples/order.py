#!/usr/bin/env python3
"""Orders one task from a running planner, and prints its id."""

import argparse
import sys

import rclpy
from diagnostic_msgs.msg import KeyValue
from oasp_planner.msg import StopTask
from oasp_planner.srv import AddTasks
from rclpy.utilities import remove_ros_args

PATIENCE_S = 10.0


def request() -> AddTasks.Request:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("row", help="the row's name")
    parser.add_argument("stop", type=int, help="counted from 1 at the row's entrance")
    parser.add_argument("--load", type=float, default=0.0, help="default: the field's per_task")
    parser.add_argument("--reward", type=float, default=0.0, help="default: it must be served")
    parser.add_argument("--number", help="your order number, which comes out in the records")
    parser.add_argument("--urgent", action="store_true", help="serve it next")
    given = parser.parse_args(remove_ros_args()[1:])
    labels = [KeyValue(key="order", value=given.number)] if given.number else []
    task = StopTask(row=given.row, stop=given.stop, load=given.load, reward=given.reward)
    task.labels = labels
    return AddTasks.Request(tasks=[task], urgent=given.urgent)


def main() -> None:
    order = request()
    rclpy.init()
    node = rclpy.create_node("order_client")
    client = node.create_client(AddTasks, "oasp_planner/add_tasks")
    if not client.wait_for_service(PATIENCE_S):
        sys.exit(f"there is no {client.srv_name}; start the planner")
    call = client.call_async(order)
    rclpy.spin_until_future_complete(node, call, timeout_sec=PATIENCE_S)
    # Sending it again could order the work twice.
    if not call.done():
        sys.exit("no answer came; look for the task on upcoming_stops before you order it again")
    if not call.result().success:
        sys.exit(f"refused: {call.result().message}")
    print(call.result().ids[0])


if __name__ == "__main__":
    main()
