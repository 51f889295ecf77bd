"""What the soak and the latency measurement share: a private ROS domain, nodes and grids."""

import array
import fcntl
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

PATIENCE_S = 30.0


class FailedError(Exception):
    """A check did not hold."""


@contextmanager
def private_domain() -> Iterator[None]:
    """Keeps ROS on this machine, in a domain that no test has; they take the same locks."""
    locks = Path(tempfile.gettempdir(), f"oasp-domains-{os.getuid()}")
    locks.mkdir(exist_ok=True)
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    for domain in map(str, range(101, 0, -1)):
        if domain == os.environ.get("ROS_DOMAIN_ID"):
            continue
        with (locks / domain).open("w") as lock, tempfile.TemporaryDirectory() as logs:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            os.environ.update(
                ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_LOG_DIR=logs
            )
            yield
            return
    raise FailedError("every ROS domain is taken")


@contextmanager
def running(executable: Path, *ros_arguments: str) -> Iterator["subprocess.Popen[bytes]"]:
    """A node, which ends with the block. If the block fails, the end of its log is shown."""
    with tempfile.NamedTemporaryFile() as log:
        # The kernel ends the node if this script is killed before it can.
        command = ["setpriv", "--pdeathsig", "KILL", str(executable), "--ros-args", *ros_arguments]
        process = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            yield process
        except FailedError:
            print(*Path(log.name).read_text(errors="replace").splitlines()[-20:], sep="\n")
            raise
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()


@contextmanager
def participant(name: str) -> Iterator[Node]:
    """A node that DDS takes for a process of its own."""
    context = rclpy.Context()
    # Publishers of mixed kinds warn of each subscription that is meant for another kind.
    context.init(args=["--ros-args", "--log-level", "error"])
    node = rclpy.create_node(
        name, context=context, enable_rosout=False, start_parameter_services=False
    )
    try:
        yield node
    finally:
        node.destroy_node()
        context.shutdown()


class Spinner:
    """Runs a node's callbacks while its caller waits."""

    def __init__(self, node: Node) -> None:
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)

    def within(self, seconds: float, condition: Callable[[], object]) -> bool:
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.01)
        return bool(condition())

    def until(self, condition: Callable[[], object], what: str) -> None:
        if not self.within(PATIENCE_S, condition):
            raise FailedError(f"gave up waiting for {what}")


def qos(*, reliable: bool = True, latched: bool = False, depth: int = 10) -> QoSProfile:
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def grid(width: int, values: Sequence[int]) -> OccupancyGrid:
    message = OccupancyGrid(data=array.array("b", values))
    message.header.frame_id = "map"
    message.info.width, message.info.height = width, len(values) // width
    message.info.resolution = 1.0
    return message
