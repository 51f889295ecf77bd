"""Imported graphs against the shortest paths that SciPy finds on the source."""

import itertools
import json

import numpy as np
import pytest
import yaml
from peer_tools import oasp, published
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra


def tangle(seed):
    """Aisles between two headlands, with short cuts that cross them and pass over their nodes."""
    random = np.random.default_rng(seed)
    aisles, depth = random.integers(3, 6), random.integers(4, 7)
    noise = 0.1 * (seed % 2)
    nodes = {
        f"r{x}-c{y}": np.round(random.normal([3 * x, 4 * y], noise), 3).tolist()
        for x, y in itertools.product(range(aisles), range(depth))
    }
    near = [(f"r{x}-c0", f"r{x + 1}-c0") for x in range(aisles - 1)]
    ways = [(f"r{x}-c{y}", f"r{x}-c{y + 1}") for x in range(aisles) for y in range(depth - 1)]
    ways += [(f"r{x}-c{depth - 1}", f"r{x + 1}-c{depth - 1}") for x in range(aisles - 1)]
    ways = [way for way in ways if random.random() < 0.93]
    ways += [tuple(random.choice(list(nodes), 2, replace=False).tolist()) for _ in range(4)]
    # A cross aisle with a node on each aisle's line, which only its first and last node lead to.
    nodes |= {f"cross{x}": [3.0 * x, 6.0] for x in range(aisles)}
    ways += [(f"cross{x}", f"cross{x + 1}") for x in range(aisles - 1)]
    ways += [("r0-c1", "cross0"), (f"cross{aisles - 1}", f"r{aisles - 1}-c2")]
    edges = {*near, *((b, a) for a, b in near)}
    for a, b in ways:
        edges |= [{(a, b)}, {(b, a)}, {(a, b), (b, a)}][random.choice(3, p=[0.08, 0.08, 0.84])]
    return nodes, sorted(edges)


def as_nav2(nodes, edges):
    ids = {name: number for number, name in enumerate(nodes)}
    points = [
        {"properties": {"id": ids[name]}, "geometry": {"type": "Point", "coordinates": at}}
        for name, at in nodes.items()
    ]
    lines = [
        {"properties": {"startid": ids[a], "endid": ids[b]}, "geometry": {"type": "LineString"}}
        for a, b in edges
    ]
    return "g.geojson", json.dumps({"features": points + lines})


def as_topological_map(nodes, edges):
    def edge(a, b):
        in_row = a.split("-")[0] == b.split("-")[0]
        return {"node": b, "action": "row_traversal" if in_row else "move_base"}

    entries = [
        {
            "name": name,
            "pose": {"position": {"x": x, "y": y}},
            "edges": [edge(a, b) for a, b in edges if a == name],
        }
        for name, (x, y) in nodes.items()
    ]
    return "g.tmap2.yaml", yaml.safe_dump({"nodes": [{"node": entry} for entry in entries]})


def as_open_rmf(nodes, edges):
    names = list(nodes)
    level = {
        "vertices": [[x, y, {"name": name}] for name, (x, y) in nodes.items()],
        "lanes": [[names.index(a), names.index(b), {}] for a, b in edges],
    }
    return "0.yaml", yaml.safe_dump({"levels": {"L1": level}})


def as_lif(nodes, edges):
    layout = {
        "nodes": [
            {"nodeId": name, "nodePosition": {"x": x, "y": y}} for name, (x, y) in nodes.items()
        ],
        "edges": [{"startNodeId": a, "endNodeId": b} for a, b in edges],
    }
    return "g.json", json.dumps({"layouts": [layout]})


def read_nav2(text):
    features = [(it["properties"], it["geometry"]) for it in json.loads(text)["features"]]
    nodes = {
        it["id"]: shape["coordinates"][:2] for it, shape in features if shape["type"] == "Point"
    }
    return nodes, [(it["startid"], it["endid"]) for it, _ in features if "startid" in it]


def distances(nodes, edges):
    """The length of the shortest path from each node to each."""
    index, points = {name: i for i, name in enumerate(nodes)}, np.array(list(nodes.values()))
    starts, ends = np.array(sorted({(index[a], index[b]) for a, b in edges})).T
    lengths = np.linalg.norm(points[starts] - points[ends], axis=1) + 1e-9
    return dijkstra(csr_array((lengths, (starts, ends)), shape=(len(points),) * 2))


def assert_same_routes(nodes, edges, names, field):
    """The field has just the nodes on a round trip from the first, with the same ways between."""
    expected = distances(nodes, edges)
    kept = np.flatnonzero(np.isfinite(expected[0] + expected[:, 0]))
    exported = oasp("field", "export", field).stdout
    properties = [feature["properties"] for feature in json.loads(exported)["features"]]
    ids = {
        it["metadata"]["name"]: it["id"] for it in properties if "name" in it.get("metadata", {})
    }
    assert set(ids) == {names[node] for node in kept}
    twins = [ids[names[node]] for node in kept]
    found = distances(*read_nav2(exported))[np.ix_(twins, twins)]
    np.testing.assert_allclose(found, expected[np.ix_(kept, kept)], atol=0.02)


@pytest.mark.parametrize("write", [as_nav2, as_topological_map, as_open_rmf, as_lif])
def test_every_route_is_as_long_as_in_the_source(tmp_path, write):
    for seed in range(25):
        nodes, edges = tangle(seed)
        name, text = write(nodes, edges)
        (tmp_path / name).write_text(text)
        names = [str(id) for id in range(len(nodes))] if write is as_nav2 else list(nodes)
        oasp("field", "import", tmp_path / name, "--dock", names[0], "-o", tmp_path / "f.yaml")
        assert_same_routes(nodes, edges, names, tmp_path / "f.yaml")


@pytest.mark.parametrize("spacing", [[], ["--stop-spacing=1.3"]])
def test_the_tour_to_a_stop_is_the_shortest_round_trip_in_the_source(tmp_path, spacing):
    for seed in range(0, 24, 2):
        nodes, edges = tangle(seed)
        name, text = as_topological_map(nodes, edges)
        (tmp_path / name).write_text(text)
        field = tmp_path / "f.yaml"
        oasp("field", "import", tmp_path / name, "--dock=r0-c0", *spacing, "-o", field)
        row = yaml.safe_load(field.read_text())["rows"][-1]
        stop = np.array(row["stops"][-1])
        # The stop becomes a node of its edge, at which the robot may also turn.
        ends = sorted(row["nodes"], key=lambda node: np.linalg.norm(nodes[node] - stop))[:2]
        pieces = [
            way for a, b in edges if {a, b} == set(ends) for way in [(a, "stop"), ("stop", b)]
        ]
        lengths = distances(nodes | {"stop": stop}, edges + pieces)
        (tmp_path / "t.csv").write_text(f"row,stop,reward\n{row['name']},{len(row['stops'])},1\n")
        run = oasp("plan", tmp_path / "t.csv", "--field", field, "--budget=999", "--format=json")
        assert json.loads(run.stdout)["metres"] == pytest.approx(
            lengths[0, -1] + lengths[-1, 0], abs=0.02
        )


@pytest.mark.parametrize("name", ["warehouse_graph.geojson", "depot_graph.geojson"])
def test_nav2s_own_graphs_keep_their_routes(tmp_path, name):
    source = published(f"sites/{name}")
    nodes, edges = read_nav2(source.read_text())
    names = [str(id) for id in nodes]
    oasp("field", "import", source, "--dock", names[0], "-o", tmp_path / "f.yaml")
    assert_same_routes(nodes, edges, names, tmp_path / "f.yaml")
