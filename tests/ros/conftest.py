"""Fixtures for testing the installed executables over real DDS. Run with scripts/pytest."""

import fcntl
import json
import os
import random
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
import rclpy
from ament_index_python.packages import get_package_prefix
from rclpy.action import ActionClient, ActionServer
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor

from node_support import Client

pytest.register_assert_rewrite("node_geometry")

# Above 101, DDS ports collide with the ports that Linux hands out.
DOMAIN_IDS = range(1, 102)


class Process:
    """An installed executable, running under `timeout` with its output in a file."""

    def __init__(self, command, log_file, lifetime_s):
        self._log_file = log_file
        with log_file.open("w") as log:
            # --foreground passes each signal on once; without it the program gets it twice.
            self._timeout = subprocess.Popen(
                ["timeout", "--foreground", "--kill-after=5", str(lifetime_s), *command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    @property
    def running(self):
        return self._timeout.poll() is None

    def wait_for_log(self, text, timeout_s=20):
        deadline = time.monotonic() + timeout_s
        while text not in self.log and self.running and time.monotonic() < deadline:
            time.sleep(0.02)
        assert text in self.log, f"the log never said {text!r}"

    def wait(self, timeout_s=20):
        """The exit status, negative if a signal killed the program."""
        return self._timeout.wait(timeout_s)

    def stop(self, signal_number=signal.SIGINT):
        """Sends the signal, unless the program has ended, and returns the exit status."""
        if signal_number == signal.SIGKILL and self.running:
            # `timeout` cannot pass this one on.
            os.killpg(self._timeout.pid, signal_number)
        else:
            self._timeout.send_signal(signal_number)
        return self.wait()


@pytest.fixture(autouse=True)
def domain_id(monkeypatch, tmp_path):
    """A ROS domain that no other test has, in this run or another.

    Network namespaces alone do not keep runs apart: Fast DDS also talks through shared memory.
    """
    locks = Path(tempfile.gettempdir(), f"oasp-domains-{os.getuid()}")
    locks.mkdir(exist_ok=True)
    candidates = [n for n in DOMAIN_IDS if str(n) != os.environ.get("ROS_DOMAIN_ID")]
    random.SystemRandom().shuffle(candidates)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    monkeypatch.delenv("ROS_STATIC_PEERS", raising=False)
    monkeypatch.delenv("ROS_DISCOVERY_SERVER", raising=False)
    for candidate in candidates:
        with (locks / str(candidate)).open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            monkeypatch.setenv("ROS_DOMAIN_ID", str(candidate))
            yield candidate
            return
    pytest.fail("every ROS domain is taken by another test")


@pytest.fixture
def start(domain_id, tmp_path):
    """start("planner_node", {"algorithm": "opt_sa"}) -> Process. A failed test shows its log."""
    processes = []

    def start_process(executable, parameters=None, *, arguments=(), lifetime_s=120):
        path = Path(get_package_prefix("oasp_planner"), "lib", "oasp_planner", executable)
        command = [str(path), *arguments]
        for name, value in (parameters or {}).items():
            text = json.dumps(value, ensure_ascii=False, default=os.fspath)
            command += ["--ros-args", "-p", f"{name}:={text}"]
        log_file = tmp_path / f"{executable}-{len(processes)}.log"
        processes.append(Process(command, log_file, lifetime_s))
        return processes[-1]

    yield start_process
    for process in reversed(processes):
        with suppress(subprocess.TimeoutExpired):
            process.stop()
        print(process.log)


@pytest.fixture
def node(domain_id):
    """An rclpy node in the test's domain, whose callbacks run on a thread of their own."""
    context = rclpy.Context()
    context.init(args=[], domain_id=domain_id)
    client = rclpy.create_node("test_client", context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(client)
    done = threading.Event()
    errors = []

    def spin():
        while not done.is_set():
            try:
                executor.spin_once(timeout_sec=0.05)
            except InvalidHandle:
                # The test destroyed a subscription or client while the executor held it.
                continue
            except Exception as error:
                errors.append(error)

    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    yield client
    done.set()
    thread.join()
    executor.shutdown()
    # destroy_node leaves action servers alive, where a later test in this domain would find them.
    for waitable in list(client.waitables):
        if isinstance(waitable, ActionServer | ActionClient):
            waitable.destroy()
    client.destroy_node()
    context.shutdown()
    if errors:
        raise errors[0]


@pytest.fixture
def client(node):
    """A client of the planner_node that the test starts under its default name."""
    return Client(node)
