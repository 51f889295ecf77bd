"""Starts and stops the package's executables, away from any robot."""

import fcntl
import os
import random
import signal
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from ament_index_python.packages import get_package_prefix

from . import DemoError

# Above 101, DDS ports collide with the ports that Linux hands out.
DOMAIN_IDS = range(1, 102)
LIFETIME_S = 150


def executable(name: str) -> Path:
    return Path(get_package_prefix("oasp_planner"), "lib", "oasp_planner", name)


def enter_own_domain(stack: ExitStack) -> None:
    """Takes a ROS domain on this machine alone that is not the user's, a test's or a demo's."""
    locks = Path(tempfile.gettempdir(), f"oasp-domains-{os.getuid()}")
    locks.mkdir(exist_ok=True)
    for domain in map(str, random.sample(DOMAIN_IDS, len(DOMAIN_IDS))):
        if domain == os.environ.get("ROS_DOMAIN_ID"):
            continue
        try:
            lock = stack.enter_context((locks / domain).open("w"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        os.environ.update(ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
            os.environ.pop(name, None)
        return
    raise DemoError("every ROS domain is taken by another demo or test")


class Process:
    """Runs until the stack closes, and under `timeout` in case the demo is killed first."""

    def __init__(self, stack: ExitStack, name: str, ros_arguments: list[str], out: Path) -> None:
        self._name, self._log = name, out / f"{name}.log"
        limit = ["timeout", "--foreground", "--kill-after=5", str(LIFETIME_S)]
        self._process = subprocess.Popen(
            [*limit, str(executable(name)), "--ros-args", *ros_arguments],
            stdin=subprocess.DEVNULL,
            stdout=stack.enter_context(self._log.open("w")),
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        stack.callback(self._stop)

    def check(self) -> None:
        if (status := self._process.poll()) is not None:
            log = self._log.read_text(errors="replace")
            raise DemoError(f"{self._name} ended with status {status}:\n{log}")

    def _stop(self) -> None:
        self._process.send_signal(signal.SIGINT)
        self._process.wait()
