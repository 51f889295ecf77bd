"""Reads ROS parameter files, and fits one to a namespace."""

import atexit
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

KEY = "ros__parameters"


def load(path: Path) -> object:
    try:
        return yaml.safe_load(path.read_bytes())
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not a parameter file: {error}") from None


def sections(tree: object, node: str = "") -> Iterator[tuple[str, dict[str, object]]]:
    """Each section's node, as a name without its namespace or a wildcard, and its parameters."""
    for key, below in tree.items() if isinstance(tree, dict) else ():
        if key != KEY:
            yield from sections(below, str(key).rsplit("/", 1)[-1])
        elif isinstance(below, dict):
            yield node, below


def parameters_for(node: str, path: Path) -> dict[str, object]:
    """From the sections that can apply to a node of this name, in whichever namespace."""
    found = [values for name, values in sections(load(path)) if name in (node, "*", "**")]
    return {name: value for values in found for name, value in values.items()}


def for_any_namespace(path: Path) -> Path:
    """Nav2's files name their nodes without a namespace, and its launch files add that."""
    tree = load(path)
    if not isinstance(tree, dict) or all(str(key).startswith(("/", "*")) for key in tree):
        return path
    keys = [key if str(key).startswith(("/", "*")) else f"/**/{key}" for key in tree]
    with tempfile.NamedTemporaryFile("w", suffix=".yaml", delete=False) as file:
        yaml.safe_dump(dict(zip(keys, tree.values(), strict=True)), file, sort_keys=False)
    copy = Path(file.name)
    atexit.register(copy.unlink, missing_ok=True)
    return copy
