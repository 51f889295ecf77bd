"""After a restart, the node cancels the goals that it left on Nav2's servers, and no others."""

import signal

from geometry_msgs.msg import Point, Pose, PoseStamped
from nav2_msgs.action import DockRobot, FollowPath, UndockRobot
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from driving import MID_ROW, WAITS_FOR_A_PERSON, rig_fixture, wait_until  # noqa: F401
from fake_docking import CHARGER


class EndlessServer:
    """It runs any number of goals side by side, and none of them ends."""

    def __init__(self, node, kind, name):
        self.goals = []
        ActionServer(
            node,
            kind,
            name,
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    async def _execute(self, handle):
        self.goals.append(handle)
        await Future()


def send(node, kind, name, goal):
    client = ActionClient(node, kind, name)
    wait_until(client.server_is_ready, name)
    assert wait_until(client.send_goal_async(goal).result, "the answer").accepted


def test_a_goal_that_another_client_sent_while_the_node_was_down_runs_on(rig):
    rig.drive_to(MID_ROW)
    rig.planner.stop(signal.SIGKILL)
    goal = FollowPath.Goal(controller_id="FollowPath")
    goal.path.header.frame_id = "map"
    goal.path.poses = [PoseStamped(pose=Pose(position=Point(x=x, y=1.0))) for x in (2.5, 4.0)]
    send(rig.node, FollowPath, "follow_path", goal)

    rig.launch(**WAITS_FOR_A_PERSON)
    rig.wait_for_state("paused")
    later_s = rig.time_s + 3
    wait_until(lambda: rig.time_s > later_s, "the time in which a leftover is cancelled")
    rig.nav2.waits_at = None
    foreign = rig.nav2.legs[-1]
    assert (foreign.end, wait_until(lambda: foreign.outcome, "its end")) == ((4, 1), "succeeded")


def test_of_two_docking_goals_only_the_nodes_own_is_cancelled(rig):
    servers = [
        EndlessServer(rig.node, DockRobot, "dock_robot"),
        EndlessServer(rig.node, UndockRobot, "undock_robot"),
    ]
    docking, undocking = (server.goals for server in servers)
    rig.robot.position = CHARGER
    rig.start_nav2()
    rig.set_off(dock_id="home", dock_type="charger")
    wait_until(lambda: undocking, "the node's goal")
    rig.planner.stop(signal.SIGKILL)
    send(rig.node, UndockRobot, "undock_robot", UndockRobot.Goal())
    send(rig.node, DockRobot, "dock_robot", DockRobot.Goal())

    rig.launch(dock_id="home", **WAITS_FOR_A_PERSON)
    rig.planner.wait_for_log("cancelled the goal that was left running")
    rig.wait_for_next_status()
    assert [goal.is_cancel_requested for goal in (*undocking, *docking)] == [True, False, False]
