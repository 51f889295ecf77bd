"""The node among the other parts of a Nav2 system, which rclpy nodes stand in for."""

import json
import signal

import pytest
import rclpy
import yaml
from action_msgs.msg import GoalStatus
from bond.msg import Status
from geometry_msgs.msg import Point, Pose, PoseStamped
from lifecycle_msgs.msg import State, Transition, TransitionEvent
from lifecycle_msgs.srv import ChangeState, GetAvailableTransitions, GetState
from map_msgs.msg import OccupancyGridUpdate
from nav2_msgs.action import DockRobot, FollowPath, UndockRobot
from nav2_msgs.msg import CollisionMonitorState
from rcl_interfaces.msg import Log
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from driving import MID_ROW, rig_fixture, wait_until  # noqa: F401
from fake_docking import CHARGER, FakeDockingServer
from fake_nav2 import FakeNav2
from stand_ins.launch_tools import launch

HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STOCK = {
    "controller_plugins": ["FollowPath"],
    "goal_checker_plugins": ["general_goal_checker"],
    "general_goal_checker.xy_goal_tolerance": 0.25,
}
PARTS = ("send_goal", "cancel_goal", "get_result", "feedback", "status")


def caller(node, kind, name):
    """Make it before the planner starts, so that no reply is lost to discovery."""
    client = node.create_client(kind, name)

    def call(**fields):
        wait_until(client.service_is_ready, name)
        answer = client.call_async(kind.Request(**fields))
        wait_until(answer.done, f"the answer of {name}")
        return answer.result()

    return call


def collect(node, kind, topic, qos=100):
    messages = []
    node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
    return messages


def abort_code(node, kind, name, goal):
    client = ActionClient(node, kind, name)
    wait_until(client.server_is_ready, name)
    answer = client.send_goal_async(goal)
    wait_until(answer.done, "the answer")
    ending = answer.result().get_result_async()
    wait_until(ending.done, "the result")
    assert ending.result().status == GoalStatus.STATUS_ABORTED
    return ending.result().result.error_code


@pytest.fixture
def server_node(node):
    """Makes a node that only tells its parameters."""
    servers = []

    def make(full_name, parameters):
        namespace, _, name = full_name.rpartition("/")
        servers.append(rclpy.create_node(name, namespace=namespace, context=node.context))
        servers[-1].declare_parameters("", list(parameters.items()))
        node.executor.add_node(servers[-1])
        return servers[-1]

    yield make
    for server in servers:
        node.executor.remove_node(server)


def setter(node):
    call = caller(node, SetParameters, "oasp_planner/set_parameters")
    return lambda name, value: call(
        parameters=[Parameter(name, value=value).to_parameter_msg()]
    ).results[0]


def test_a_lifecycle_manager_starts_the_node_bonds_with_it_and_stops_the_robot(rig, start):
    node = rig.node
    change = caller(node, ChangeState, "oasp_planner/change_state")
    state = caller(node, GetState, "oasp_planner/get_state")
    available = caller(node, GetAvailableTransitions, "oasp_planner/get_available_transitions")
    beats, events = (
        collect(node, Status, "bond"),
        collect(node, TransitionEvent, "oasp_planner/transition_event"),
    )
    rig.start_nav2().waits_at = MID_ROW
    start("planner_node", rig.parameters | {"autostart": False})
    wait_until(lambda: rig.statuses and "not active" in rig.status.detail, "the node")
    assert state().current_state.id == State.PRIMARY_STATE_UNCONFIGURED
    assert [t.transition.label for t in available().available_transitions] == [
        "configure",
        "shutdown",
    ]
    assert not change(transition=Transition(id=Transition.TRANSITION_ACTIVATE)).success
    assert change(transition=Transition(id=Transition.TRANSITION_CONFIGURE)).success
    assert (rig.call("start").success, rig.plans, beats) == (False, [], [])

    assert change(transition=Transition(label="activate")).success
    wait_until(lambda: rig.plans and len(beats) > 3, "the plan and the bond")
    assert {(beat.id, beat.active) for beat in beats} == {("oasp_planner", True)}
    rig.order("start")
    rig.wait_until_at(MID_ROW)

    assert change(transition=Transition(id=Transition.TRANSITION_DEACTIVATE)).success
    rig.wait_for_cancel()
    rig.wait_for_stop("deactivated")
    wait_until(lambda: not beats[-1].active, "the bond to end")
    wait_until(lambda: len(events) == 6, "two events for each transition")
    assert [(event.start_state.label, event.goal_state.label) for event in events] == [
        ("unconfigured", "configuring"),
        ("configuring", "inactive"),
        ("inactive", "activating"),
        ("activating", "active"),
        ("active", "deactivating"),
        ("deactivating", "inactive"),
    ]
    assert events[0].goal_state.id == State.TRANSITION_STATE_CONFIGURING
    assert events[1].transition.id == Transition.TRANSITION_ON_CONFIGURE_SUCCESS


def test_a_stock_controller_is_refused_until_the_advice_is_followed(rig, server_node):
    server = server_node("controller_server", STOCK)
    set_parameter = setter(rig.node)
    rig.start_nav2().controllers = {"FollowPath"}
    rig.launch()
    rig.wait_for_error("is not set up")
    refusal = rig.call("start")
    assert not refusal.success
    assert "`leave_row: turn`" in refusal.message
    assert rig.nav2.requests == 0

    assert set_parameter("leave_row", "turn").successful
    server.set_parameters([Parameter("general_goal_checker.xy_goal_tolerance", value=0.08)])
    rig.nav2.waits_at = MID_ROW
    rig.order("start")
    assert "pause it first" in set_parameter("leave_row", "reverse").reason
    assert rig.finish().stops_served == 4


@pytest.mark.parametrize(
    "rules",
    [
        ["-p", "follow_path_action:=base/follow"],
        ["-r", "follow_path:=/base/follow"],
        ["-p", "follow_path_action:=drive", "-r", "drive:=base/follow"],
        [f"--remap follow_path/_action/{part}:=base/follow/_action/{part}" for part in PARTS],
    ],
    ids=["parameter", "remapping", "both", "each part"],
)
def test_the_action_its_cancels_and_the_check_move_together(rig, start, server_node, rules):
    arguments = ["--ros-args", *" ".join(rules).split()]
    rig._start = lambda *given: start(*given, arguments=arguments)
    server = server_node("base/controller_server", STOCK)
    rig.nav2 = FakeNav2(rig.node, rig.robot, "base/follow")
    rig.launch(leave_row="turn")
    rig.wait_for_error("is not set up")

    server.set_parameters([Parameter("general_goal_checker.xy_goal_tolerance", value=0.08)])
    rig.nav2.waits_at = MID_ROW
    rig.order("start")
    rig.wait_until_at(MID_ROW)
    rig.planner.stop(signal.SIGKILL)
    rig.launch(leave_row="turn")
    rig.wait_for_cancel()


def test_the_node_hears_when_the_collision_monitor_loses_a_sensor_and_has_it_back(rig):
    states = rig.node.create_publisher(CollisionMonitorState, "collision_monitor_state", 10)
    events = collect(rig.node, String, "mission_events", HISTORY)
    rig.launch()
    wait_until(states.get_subscription_count, "the subscription")

    def heard():
        recorded = [json.loads(message.data)["event"] for message in list(events)]
        return [event["sensor_lost"] for event in recorded if "sensor_lost" in event]

    def tell(action_type, polygon_name):
        states.publish(CollisionMonitorState(action_type=action_type, polygon_name=polygon_name))

    def is_lost():
        tell(CollisionMonitorState.STOP, "invalid source")
        return heard()

    wait_until(is_lost, "the loss")
    # An obstacle is no lost sensor.
    tell(CollisionMonitorState.STOP, "PolygonStop")
    tell(CollisionMonitorState.DO_NOTHING, "")
    tell(CollisionMonitorState.STOP, "invalid source")
    wait_until(lambda: len(heard()) >= 3, "the second loss")
    assert heard() == [True, False, True]


def test_the_robot_undocks_drives_and_docks_at_the_second_try(rig):
    server = FakeDockingServer(rig.node, rig.robot, {"home": "charger"})
    server.knows_the_dock, server.failures = True, [904]
    rig.robot.position = CHARGER
    rig.start_nav2()
    rig.set_off(dock_id="home")
    assert rig.wait_for_state("finished").stops_served == 4
    goals = server.goals
    assert [type(goal) for goal in goals] == [UndockRobot.Goal, DockRobot.Goal, DockRobot.Goal]
    assert (rig.robot.position, rig.nav2.complaints) == (CHARGER, [])
    assert "docking failed: the dock was not detected" in rig.planner.log


@pytest.mark.parametrize("source", ["dock_type", "docks", "dock_database"])
def test_with_two_dock_plugins_undock_names_the_type(rig, server_node, tmp_path, source):
    database = tmp_path / "docks.yaml"
    database.write_text("docks: {shed: {type: bay}, home: {type: charger, pose: [0, 0, 0]}}")
    parameters = {
        "dock_type": {"home.type": "bay"},
        "docks": {"docks": ["shed", "home"], "shed.type": "bay", "home.type": "charger"},
        "dock_database": {"dock_database": str(database)},
    }
    server_node("docking_server", parameters[source])
    server = FakeDockingServer(rig.node, rig.robot, {"shed": "bay", "home": "charger"})
    rig.robot.position = CHARGER
    rig.start_nav2()
    rig.set_off(dock_id="home", dock_type="charger" if source == "dock_type" else "")
    wait_until(lambda: server.goals, "the goal")
    assert server.goals[0].dock_type == "charger"
    wait_until(lambda: rig.nav2.legs, "the first leg")


@pytest.mark.parametrize(
    ("kind", "goal", "code"),
    [
        (DockRobot, {"dock_id": "attic", "navigate_to_staging_pose": False}, 901),
        (DockRobot, {"use_dock_id": False}, 902),
        (UndockRobot, {}, 902),
        (UndockRobot, {"dock_type": "charger"}, 0),
    ],
)
def test_the_docking_stand_in_aborts_as_the_real_server_does(rig, kind, goal, code):
    FakeDockingServer(rig.node, rig.robot, {"shed": "bay", "home": "charger"})
    rig.robot.position = (5, 1)
    name = "dock_robot" if kind is DockRobot else "undock_robot"
    assert abort_code(rig.node, kind, name, kind.Goal(**goal)) == code


@pytest.mark.parametrize(
    ("ids", "frame", "xs", "code"),
    [
        ({"controller_id": ""}, "map", [0, 0.1], 101),
        ({"goal_checker_id": "absent"}, "map", [0, 0.1], 100),
        ({"progress_checker_id": "absent"}, "map", [0, 0.1], 100),
        ({}, "moon", [0, 0.1], 102),
        ({}, "map", [], 103),
        ({}, "map", [3, 3.1], 103),
    ],
)
def test_the_controller_stand_in_aborts_as_the_real_server_does(rig, ids, frame, xs, code):
    rig.start_nav2()
    goal = FollowPath.Goal(**{"controller_id": "FollowPath", **ids})
    goal.path.header.frame_id = frame
    goal.path.poses = [PoseStamped(pose=Pose(position=Point(x=float(x)))) for x in xs]
    assert abort_code(rig.node, FollowPath, "follow_path", goal) == code


def test_parameters_are_described_recorded_and_logs_reach_rosout(rig):
    describe = caller(rig.node, DescribeParameters, "oasp_planner/describe_parameters")
    rig.launch(battery_reserve=0.3)
    reserve, retries = describe(names=["battery_reserve", "leg_retries"]).descriptors
    assert "share of a full charge" in reserve.description
    assert (reserve.read_only, reserve.floating_point_range[0].to_value) == (False, 0.99)
    assert (retries.read_only, retries.integer_range[0].to_value) == (True, 100)

    logs, events = (
        collect(rig.node, Log, "/rosout", HISTORY),
        collect(rig.node, String, "mission_events", HISTORY),
    )
    wait_until(lambda: any("plan 1" in log.msg for log in logs), "the plan on /rosout")
    assert {log.name for log in logs if "plan 1" in log.msg} == {"oasp_planner"}
    recorded = json.loads(wait_until(lambda: events, "the record")[0].data)["event"]
    assert recorded["configured"]["parameters"]["battery_reserve"] == 0.3


def test_an_update_of_the_grid_gives_a_new_plan(rig):
    updates = rig.node.create_publisher(OccupancyGridUpdate, "reward_grid_updates", 10)
    rig.launch()
    wait_until(updates.get_subscription_count, "the subscription")

    def is_heard():
        updates.publish(OccupancyGridUpdate(x=1, y=2, width=2, height=1, data=[5, 6]))
        return rig.plans[-1].total_reward == 111

    wait_until(is_heard, "the new plan")


@pytest.mark.parametrize("namespaced", ["true", "false"])
def test_a_namespace_has_its_own_tf_and_its_nested_parameters(rig, start, tmp_path, namespaced):
    file = tmp_path / "params.yaml"
    sections = {
        "/**": {"ros__parameters": {"switch_gain": 0.1, "state_file": str(rig.state_file)}},
        "robot1": {"oasp_planner": {"ros__parameters": {"switch_gain": 0.2}}},
        "/*/oasp_planner": {"ros__parameters": {"leg_retries": 7, "drive": False}},
    }
    file.write_text(yaml.safe_dump(sections, sort_keys=False))
    get = caller(rig.node, GetParameters, "/robot1/oasp_planner/get_parameters")
    (planner,) = launch(
        "planner.launch.py",
        namespace="robot1",
        params_file=str(file),
        drive="true",
        use_namespaced_tf=namespaced,
    )
    inputs = ["-r", "reward_grid:=/reward_grid", "-r", "battery_budget:=/battery_budget"]
    process = start("planner_node", arguments=[*planner.command_line(), "--ros-args", *inputs])
    process.wait_for_log("plan 1")
    values = get(names=["switch_gain", "leg_retries", "drive"]).values
    assert list(map(parameter_value_to_python, values)) == [0.2, 7, True]
    assert (rig.node.count_subscribers("/robot1/tf") == 1) == (namespaced == "true")
    if namespaced == "true":
        process.wait_for_log("waiting for a pose: TF from map to base_link on /robot1/tf")
