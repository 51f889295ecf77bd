"""How each demo is set up, and the two on a grid from top to bottom."""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_share_directory
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from . import BadInputError, checks, nodes, picture, rewards, say, spraying
from .client import Client, Plan
from .picture import FIRST, SECOND, Panel
from .rewards import Rewards

# A waypoint at each of more stops than this takes rclpy many seconds to read.
MANY_STOPS = 100_000


def show(table: str | None, options: list[str], out: Path, drive: bool, launched: bool) -> None:
    example = Path(get_package_share_directory("oasp_planner"), "examples", "orchard.csv")
    field = rewards.read(nodes.executable("oasp"), table or str(example), options)
    rows, stops = len(field.cells), field.width - 1
    size = f"{count(rows, 'row')} of {count(stops, 'stop')}"
    say(f"Field: {table or example.name}, as a grid of {size}, 1 m apart.")
    out.mkdir(parents=True, exist_ok=True)
    file = out.resolve() / ("drive.svg" if drive else "plans.svg")
    file.unlink(missing_ok=True)
    with ExitStack() as stack:
        own = ["-p", "corners_only:=true"] if rows * stops > MANY_STOPS else []
        processes = [] if launched else start_nodes(stack, out, drive, own)
        node = own_node(stack, None if launched else namespace())
        (show_drive if drive else show_plans)(Client(node, processes), field, file)


def show_spraying(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        processes = start_nodes(stack, out, True, spraying.planner_arguments(out))
        node = own_node(stack, namespace())
        spraying.run(node, Client(node, processes), out)


def own_node(stack: ExitStack, namespace: str | None) -> Node:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    stack.callback(rclpy.shutdown)
    node = rclpy.create_node("demo", namespace=namespace)
    stack.callback(node.destroy_node)
    return node


def namespace() -> str:
    """With it, no goal can reach a real robot that happens to be in the same domain."""
    return f"/oasp_demo_{os.getpid()}"


def start_nodes(stack: ExitStack, out: Path, drive: bool, own: list[str]) -> list[nodes.Process]:
    """`own` are the ROS arguments that only the planner gets."""
    nodes.enter_own_domain(stack)
    # A fresh home, so that no earlier mission is restored.
    os.environ["ROS_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
    shared = ["-r", f"__ns:={namespace()}", "-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]
    if drive:
        shared += ["--params-file", str(Path(__file__).with_name("parameters.yaml"))]
    planner = nodes.Process(stack, "planner_node", shared + own, out)
    return [planner, nodes.Process(stack, "sim_robot", shared, out)] if drive else [planner]


def show_plans(client: Client, field: Rewards, file: Path) -> None:
    budget = field.demo_budget()
    client.send_budget(budget)
    first = client.plan_for(field)
    tell(first)
    changed = change(field, first)
    second = client.plan_for(changed)
    tell(second)
    panels = [
        Panel("First plan", caption(first), field, [(first.path, FIRST)]),
        Panel("After the rewards changed", caption(second), changed, [(second.path, SECOND)]),
    ]
    save(file, picture.svg(panels, [("first plan", FIRST), ("second plan", SECOND)]))

    for plan, basis in [(first, field), (second, changed)]:
        checks.check_way_home(plan.path, plan.summary.cost, budget)
        checks.check_tour(plan.path, plan.summary.reward, plan.summary.upper_bound, basis)
    checks.require(first.summary.reward > 0, "the first plan earns nothing")
    say("Checked: both paths keep to the rows, fit the budget and earn what the node says.")


def show_drive(client: Client, field: Rewards, file: Path) -> None:
    first = client.plan_for(field)
    tell(first)
    if not first.summary.rows_entered:
        raise BadInputError("no reward is within the robot's range; try it without --drive")
    client.start_mission()
    say("sim_robot sets off, faster than life.")

    def is_finished() -> bool:
        return bool(client.status.state == "finished")

    client.wait_until(
        lambda: (client.status.row and client.status.progress > 0.25) or is_finished(),
        "the robot to get under way",
    )
    changed, before = change(field, first), len(client.track)
    second = client.plan_for(changed)
    tell(second)
    client.wait_until(is_finished, "the mission to end")
    client.pass_time(0.5)

    track, status = client.track, client.status
    outcome = (
        f"{checks.length(track):.0f} m, {count(status.stops_served, 'stop')}, "
        f"reward {status.reward_collected:g}, battery down to {client.lowest_charge:.0%}"
    )
    say(f"Driven: {outcome}.")
    lines = [(track[before - 1 :], SECOND), (track[:before], FIRST)]
    panels = [
        Panel("First plan", caption(first), field, [(first.path, FIRST)]),
        Panel("Driven, on the changed rewards", outcome, changed, lines, track[before - 1]),
    ]
    save(file, picture.svg(panels, [("first plan", FIRST), ("after the change", SECOND)]))

    checks.check_tour(first.path, first.summary.reward, first.summary.upper_bound, field)
    for plan in (first, second):
        checks.check_way_home(plan.path, plan.summary.cost, plan.summary.budget)
    checks.check_drive(track, client.lowest_charge)
    say(f"Checked: the robot is at the dock, and kept within {checks.MAX_OFFSET_M} m of its lines.")


def change(field: Rewards, plan: Plan) -> Rewards:
    """As if someone else had seen to the later half of the plan's rows."""
    rows = [y for y, depth in enumerate(plan.summary.depths) if depth]
    checks.require(bool(rows), "the first plan enters no row")
    later = rows[len(rows) // 2 :]
    say(f"The rewards change: they fall to a tenth in {row_list(later)}.")
    return field.dropped_in(later)


def caption(plan: Plan) -> str:
    summary = plan.summary
    return (
        f"reward {summary.reward:.0f} (no tour earns over {summary.upper_bound:.0f}), "
        f"{summary.cost:.0f} m of {summary.budget:.0f} m"
    )


def tell(plan: Plan) -> None:
    summary = plan.summary
    rows = row_list([int(name) for name in summary.rows_entered])
    say(f"Plan {summary.plan_number} ({summary.reason}, {summary.algorithm}): {caption(plan)}")
    say(f"  enters {rows}; {len(plan.path)} waypoints")


def row_list(rows: list[int]) -> str:
    """Numbered from 1, like the lines of the table."""
    if len(rows) > 12:
        return f"{len(rows)} rows from {min(rows) + 1} to {max(rows) + 1}"
    names = ", ".join(str(y + 1) for y in rows)
    return f"row{'s' * (len(rows) > 1)} {names}" if rows else "no row"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def save(file: Path, svg: str) -> None:
    file.write_text(svg, encoding="utf-8")
    say(f"Picture: {file}")
