#!/usr/bin/env python3
"""Stands in for the `ros2` command, which the wheels lack. It knows only what the tutorial types:

ros2 run PACKAGE EXECUTABLE [ARGUMENT...]
ros2 launch oasp_planner FILE [NAME:=VALUE...]
ros2 service call SERVICE std_srvs/srv/Trigger
ros2 topic echo /mission_status
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from launch_tools import launch
from oasp_planner.msg import MissionStatus
from rclpy.executors import ExternalShutdownException
from std_srvs.srv import Trigger

PATIENCE_S = 20


def executable(package, name):
    return str(Path(get_package_prefix(package), "lib", package, name))


def run_launch_file(name, arguments):
    """Unlike the real one, it starts no node again."""
    nodes = launch(name, **dict(argument.split(":=", 1) for argument in arguments))
    processes = [
        subprocess.Popen([executable(node.package, node.executable), *node.command_line()])
        for node in nodes
    ]

    def pass_on(number, _frame):
        for process in processes:
            process.send_signal(number)

    signal.signal(signal.SIGTERM, pass_on)
    # A terminal sends Ctrl-C to the nodes too.
    signal.signal(signal.SIGINT, signal.SIG_IGN if sys.stdin.isatty() else pass_on)
    statuses = [process.wait() for process in processes]
    return int(any(statuses))


def new_node():
    rclpy.init(args=[])
    return rclpy.create_node(f"ros2cli_{os.getpid()}")


def call(service):
    node = new_node()
    client = node.create_client(Trigger, service)
    if not client.wait_for_service(PATIENCE_S):
        return f"there is no service {service}"
    # A reply is lost if the server has not yet discovered the client.
    rclpy.spin_until_future_complete(node, rclpy.Future(), timeout_sec=1)
    reply = client.call_async(Trigger.Request())
    rclpy.spin_until_future_complete(node, reply, timeout_sec=PATIENCE_S)
    if not reply.done():
        return f"{service} does not answer"
    print(reply.result())
    return 0


def echo_status(topic):
    def show(status):
        names = [name for name in status.get_fields_and_field_types() if name != "header"]
        print(*(f"{name}: {getattr(status, name)}" for name in names), "---", sep="\n", flush=True)

    node = new_node()
    node.create_subscription(MissionStatus, topic, show, 10)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    return 0


def main(words):
    match words:
        case ["run", package, name, *arguments]:
            path = executable(package, name)
            return os.execv(path, [path, *arguments])
        case ["launch", "oasp_planner", name, *arguments]:
            return run_launch_file(name, arguments)
        case ["service", "call", service, "std_srvs/srv/Trigger"]:
            return call(service)
        case ["topic", "echo", "/mission_status" as topic]:
            return echo_status(topic)
    return __doc__


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
