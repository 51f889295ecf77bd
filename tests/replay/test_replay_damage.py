"""Bags that are cut short, damaged or not what they claim."""

import random
import struct

import pytest

from replay import bags
from replay.bags import PUBLISHED, budget, figures, grid, oasp, replay, storage_file, write

MEMORY_MB = 40
START = [(0, "/battery_budget", budget(16)), (1, "/reward_grid", grid(PUBLISHED))]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("mcap", "none"), ("mcap", "storage"), ("mcap", "file"), ("sqlite3", "none")],
)
def test_a_bag_cut_short_gives_its_first_plans_and_a_warning(tmp_path, storage, compression):
    bag = write(
        tmp_path / "day", bags.changing_grids(60, height=90, width=99), storage, compression
    )
    whole, file = list(map(figures, replay(bag))), storage_file(bag)
    (bag / "metadata.yaml").unlink()
    data = file.read_bytes()
    for share in (0.5, 0.7, 0.9):
        file.write_bytes(data[: int(len(data) * share)])
        result = oasp("replay", bag, "--format", "json")
        plans = list(map(figures, bags.lines(result)))
        # zstd gives only whole blocks, of a quarter of this bag each.
        assert 60 * (share - 0.3) < len(plans) < 60
        assert plans == whole[: len(plans)]
        assert "is cut short" in result.stderr


@pytest.mark.parametrize("remains", [b"", bytes(4096), b"\x89MCA"])
def test_an_empty_last_file_and_empty_metadata_cost_only_a_warning(tmp_path, remains):
    bag = write(tmp_path / "day", START)
    (bag / "day_1.mcap").write_bytes(remains)
    (bag / "metadata.yaml").write_bytes(b"")
    result = oasp("replay", bag, "--format", "json")
    assert len(bags.lines(result)) == 1
    assert "day_1.mcap is cut short" in result.stderr
    assert "metadata.yaml" in result.stderr


@pytest.mark.parametrize("place", ["header", "chunk size", "record in a chunk", "topic name"])
def test_a_length_that_lies_in_an_mcap_file_is_refused_without_allocating(tmp_path, place):
    file = storage_file(write(tmp_path / "day", START))
    data = bytearray(file.read_bytes())
    chunk = 8
    while data[chunk] != 0x06:
        chunk += 9 + struct.unpack_from("<Q", data, chunk + 1)[0]
    offset = {
        "header": 9,
        "chunk size": chunk + 25,
        "record in a chunk": chunk + 50,
        "topic name": data.index(b"/reward_grid") - 4,
    }[place]
    struct.pack_into("<I", data, offset, 900_000_000)
    file.write_bytes(data)
    message = oasp("replay", file, status=2, memory_mb=MEMORY_MB).stderr
    assert "is damaged: at byte" in message
    assert "claims 900000000 bytes" in message


def test_each_bad_message_is_refused_and_the_last_good_one_stands(tmp_path):
    good = grid(PUBLISHED)
    lying = bags.cdr(good)[:-24] + struct.pack("<I", 4_000_000_000) + bytes(20)
    bad = [
        (2, "/reward_grid", good, lying),
        (3, "/reward_grid", good, bags.cdr(good)[:30]),
        (4, "/reward_grid", grid([[0, 101]])),
        (5, "/battery_budget", budget("nan")),
        (6, "/battery_state", budget(1)),
        (7, "/mission_events", bags.make("std_msgs/String", "start")),
    ]
    bag = write(tmp_path / "day", [*START, *bad, (8, "/battery_budget", budget(8))])
    _, *refusals, last = replay(bag, memory_mb=MEMORY_MB)
    causes = ["claims 4000000000", "ends too early", "101", "NaN", "type std_msgs", "not a mission"]
    for refusal, (time, topic, *_), cause in zip(refusals, bad, causes, strict=True):
        assert (refusal["time"], refusal["refused"]) == (time, topic[1:])
        assert cause in refusal["cause"]
    assert figures(last) == bags.planned(tmp_path, PUBLISHED, 8)


def test_text_from_a_bag_cannot_steer_the_terminal(tmp_path):
    steer = "\x1b[2J\nplan"
    topics = [(0, f"/{steer}", grid(PUBLISHED)), (1, "/mission_events", bags.event(0, steer))]
    result = oasp("replay", write(tmp_path / "day", topics), status=2)
    for text in (result.stdout, result.stderr):
        assert r"\u{1b}[2J\nplan" in text
        assert "\x1b" not in text


def test_a_gap_of_decades_is_passed(tmp_path):
    bag = write(tmp_path / "day", [*START, (2e9, "/battery_budget", budget(8))])
    assert [plan["time"] for plan in replay(bag)] == [1, 2e9]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("mcap", "none"), ("mcap", "storage"), ("sqlite3", "none"), ("sqlite3", "message")],
)
def test_mutated_files_never_crash_or_take_much_memory(tmp_path, storage, compression):
    messages = [
        *START,
        (2, "/tf", bags.link("map", "base_link", 0, 1)),
        (3, "/battery_state", bags.battery(0.5)),
        (4, "/mission_events", bags.event(0, {"algorithm": "gdy_me"})),
    ]
    file = storage_file(write(tmp_path / "day", messages, storage, compression))
    original, draws, statuses = file.read_bytes(), random.Random(5), set()
    # Most of a small database is zeros, and most of the rest of a bag is its schemas' text.
    places = [at for at, byte in enumerate(original) if 0 < byte < 10 or byte > 126]
    for _ in range(80):
        data = bytearray(original)
        for at in draws.sample(places, draws.randint(1, 3)):
            patch = draws.choice([b"\0", b"\xff" * 8, b"\xff\xff\xff\x3f", draws.randbytes(2)])
            data[at : at + len(patch)] = patch
        file.write_bytes(data if draws.random() < 0.8 else data[: draws.choice(places)])
        statuses.add(oasp("replay", file, status=(0, 2), memory_mb=MEMORY_MB).returncode)
    assert statuses == {0, 2}
