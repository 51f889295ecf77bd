"""sim_robot over DDS: alone, and driven by the planner node."""

import math

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState

from driving import CLOSES_AT_ONCE, DOCK, REWARDS, Operator, wait_until


class Sim:
    def __init__(self, node, start, **parameters):
        self.node = node
        self.track, self.charges, self.speed = [], [], None
        self._action = ActionClient(node, FollowPath, "follow_path")
        self._setter = node.create_client(SetParameters, "sim_robot/set_parameters")
        node.create_subscription(Odometry, "odom", self._take_odometry, 100)
        node.create_subscription(BatteryState, "battery_state", self._take_battery, 100)
        self.process = start("sim_robot", parameters)
        wait_until(lambda: self.track and self.charges, "the robot")

    def _take_odometry(self, message):
        self.track.append((message.pose.pose.position.x, message.pose.pose.position.y))
        self.speed = message.twist.twist.linear.x

    def _take_battery(self, message):
        self.charges.append(message.percentage)

    def standing_point(self):
        """Where the robot is, once it has stood still for ten poses from now."""
        seen = len(self.track)
        wait_until(
            lambda: len(self.track) > seen + 10 and len(set(self.track[-10:])) == 1, "a standstill"
        )
        return self.track[-1]

    def send(self, metres, controller="FollowPath"):
        """Sends it along the x axis."""
        goal, start = FollowPath.Goal(controller_id=controller), self.track[-1][0]
        goal.path.header.frame_id = "map"
        goal.path.poses = [PoseStamped() for _ in range(101)]
        for index, pose in enumerate(goal.path.poses):
            pose.pose.position.x = start + metres * index / 100
        wait_until(self._action.server_is_ready, "the action server")
        return self.ask(lambda: self._action.send_goal_async(goal))

    def set(self, name, value):
        wait_until(self._setter.service_is_ready, "the parameter service")
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.ask(lambda: self._setter.call_async(request)).results[0].successful

    def ending(self, goal):
        result = self.ask(goal.get_result_async)
        return result.status, result.result.error_code

    def ask(self, request):
        """On the executor's thread: rclpy drops an answer that comes while another is asking."""
        asking = self.node.executor.create_task(request)
        wait_until(lambda: asking.done() and asking.result().done(), "an answer")
        return asking.result().result()


def test_it_follows_a_path_and_pays_for_it(node, start):
    sim = Sim(node, start, speedup=20, battery_range_m=20, extra_drain=0.5, dock=[1, 0, 0])
    assert sim.ending(sim.send(4)) == (GoalStatus.STATUS_SUCCEEDED, 0)
    assert sim.standing_point() == pytest.approx((5, 0), abs=0.02)
    wait_until(lambda: sim.charges[-1] == pytest.approx(0.7, abs=0.01), "the battery to read 0.7")
    assert sim.ending(sim.send(1, "Misspelt")) == (GoalStatus.STATUS_ABORTED, 101)
    assert sim.process.stop() == 0


def test_a_new_goal_aborts_the_old_one_and_a_cancel_stops_the_robot(node, start):
    sim = Sim(node, start)
    first, second = sim.send(100), sim.send(100)
    assert sim.ending(first) == (GoalStatus.STATUS_ABORTED, 0)
    wait_until(lambda: sim.speed > 0, "the robot to move")
    assert sim.ask(second.cancel_goal_async).goals_canceling
    assert sim.ending(second) == (GoalStatus.STATUS_CANCELED, 0)
    assert sim.standing_point()[0] < 50


def test_an_obstacle_blocks_it_until_the_parameter_changes(node, start):
    sim = Sim(node, start, speedup=40, obstacles=[3.0, 0.0, 0.5])
    assert sim.ending(sim.send(5)) == (GoalStatus.STATUS_ABORTED, 105)
    assert sim.standing_point() == pytest.approx((2.5, 0), abs=0.02)
    assert not sim.set("obstacles", [1.0, 2.0])
    assert not sim.set("dock", [1.0, 2.0, 0.0])
    assert sim.set("obstacles", [3.0, 0.0, 0.0])
    assert sim.ending(sim.send(2)) == (GoalStatus.STATUS_SUCCEEDED, 0)


def test_it_takes_cmd_vel_and_stops_when_that_falls_silent(node, start):
    sim = Sim(node, start, use_cmd_vel=True)
    twist, publisher = Twist(), node.create_publisher(Twist, "cmd_vel", 1)
    twist.linear.x = -0.4
    wait_until(lambda: publisher.publish(twist) or sim.track[-1][0] < -0.2, "the robot to reverse")
    assert sim.standing_point()[1] == 0
    assert sim.speed == 0


def test_a_bad_parameter_ends_it_with_the_cause(start):
    process = start("sim_robot", {"obstacles": [1.0, 2.0]})
    assert process.wait() == 2
    assert "parameter obstacles: give x, y and a radius" in process.log


def drive_mission(node, start, tmp_path, rewards, robot, planner):
    sim = Sim(node, start, speedup=20, **robot)
    operator = Operator(node, start, tmp_path / "mission.json")
    operator.send_rewards(rewards)
    operator.launch(battery_range_m=robot["battery_range_m"], **planner)
    operator.order("start")
    # sim_robot runs on the wall clock. A busy machine stops the mission, which goes on by itself.
    status = operator.wait_for_state("finished", timeout_s=90, despite="the pose is stale")
    assert math.dist(sim.standing_point(), DOCK) < 0.2
    assert max(min(abs(x), abs(y - round(y))) for x, y in sim.track) < 0.15
    return sim, operator, status


def test_the_planner_serves_a_field_on_three_charges(node, start, tmp_path):
    # The rows' tips cost 12, 14 and 16 m, and a charge less the reserve buys 17 m: one of them.
    sim, operator, status = drive_mission(
        node,
        start,
        tmp_path,
        {(6, 0): 10, (6, 1): 20, (6, 2): 30},
        {"battery_range_m": 20, "charge_time_s": 30},
        {"resume_charge": 0.99},
    )
    assert (status.stops_served, status.reward_collected) == (3, 60)
    assert operator.planner.log.count("going out again") == 2
    assert min(sim.charges) > 0.15


def test_the_planner_backs_away_from_an_obstacle_and_serves_the_rest(node, start, tmp_path):
    robot = {"battery_range_m": 100, "obstacles": [4.0, 1.0, 0.4]}
    _, _, status = drive_mission(
        node, start, tmp_path, REWARDS, robot, {"leg_retries": 1, **CLOSES_AT_ONCE}
    )
    assert status.reward_collected == 10 + 20 + 40


def test_the_planner_learns_of_extra_drain_and_comes_home_early(node, start, tmp_path):
    # By the model all 40 m fit, but they would take 60 m of a 50 m battery.
    rewards = {(x, y): 1 for x in range(1, 7) for y in range(3)}
    robot = {"battery_range_m": 50, "extra_drain": 0.5, "charge_time_s": 1e6}
    sim, operator, status = drive_mission(node, start, tmp_path, rewards, robot, {})
    assert operator.plans[0].reward == 18
    assert 6 <= status.reward_collected < 18
    assert status.drain_factor == pytest.approx(1.5, abs=0.2)
    assert min(sim.charges) > 0.05
