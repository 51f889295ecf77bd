"""Nav2's lifecycle manager, as far as a managed node can tell. It runs on the test's thread."""

import time

import rclpy
from bond.msg import Status
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState

from driving import wait_until

CONFIGURE, CLEANUP = Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_CLEANUP
ACTIVATE, DEACTIVATE = Transition.TRANSITION_ACTIVATE, Transition.TRANSITION_DEACTIVATE
OUTCOMES = {
    CONFIGURE: State.PRIMARY_STATE_INACTIVE,
    ACTIVATE: State.PRIMARY_STATE_ACTIVE,
    DEACTIVATE: State.PRIMARY_STATE_INACTIVE,
    CLEANUP: State.PRIMARY_STATE_UNCONFIGURED,
}


class FakeManager:
    """Takes a real manager's command line. Its controller_server is a FakeNav2."""

    def __init__(self, beside, command_line, nav2):
        self.node = rclpy.create_node(
            "lifecycle_manager",
            context=beside.context,
            cli_args=command_line,
            automatically_declare_parameters_from_overrides=True,
        )
        self._names = self.node.get_parameter("node_names").value
        self._nav2, nav2.is_active = nav2, False
        self._clients = {
            (name, kind): self.node.create_client(kind, f"{name}/{service}")
            for name in self._names
            for kind, service in ((ChangeState, "change_state"), (GetState, "get_state"))
        }
        self._bonded = set()
        self.node.create_subscription(Status, "bond", self._take_beat, 100)
        beside.executor.add_node(self.node)

    def start_up(self):
        """Gives up at the first node that refuses, as one that is active already does."""
        return all(self._change(name, it) for it in (CONFIGURE, ACTIVATE) for name in self._names)

    def reset(self, dead=()):
        """What follows a broken bond. It passes a node that refuses, but hangs at a dead one."""
        for transition in (DEACTIVATE, CLEANUP):
            for name in reversed(self._names):
                if name in dead:
                    return
                self._change(name, transition)

    def _change(self, name, transition):
        if name == "controller_server":
            self._nav2.is_active = transition == ACTIVATE
            return True
        self._bonded.discard(name)
        # First, because this question can be repeated until the node has discovered us.
        self._state_of(name)
        request = ChangeState.Request(transition=Transition(id=transition))
        answer = self._clients[name, ChangeState].call_async(request)
        wait_until(answer.done, f"{name} to change its state")
        if not answer.result().success or self._state_of(name) != OUTCOMES[transition]:
            return False
        return transition != ACTIVATE or wait_until(lambda: name in self._bonded, "the bond")

    def _state_of(self, name):
        def answer():
            call = self._clients[name, GetState].call_async(GetState.Request())
            time.sleep(0.3)
            return call.result()

        return wait_until(answer, f"the state of {name}").current_state.id

    def _take_beat(self, beat):
        if beat.active:
            self._bonded.add(beat.id)
