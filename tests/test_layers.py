import ast
from pathlib import Path

import pytest

import dampheat

PACKAGE = Path(dampheat.__file__).parent


def imported_layers(layer):
    names = set()
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
    return {name.split(".")[1] for name in names if name.startswith("dampheat.")}


def test_physics_stands_alone():
    assert imported_layers("physics") == {"physics"}


@pytest.mark.parametrize("layer", ["weather", "lab"])
def test_data_moves_one_way(layer):
    assert layer in imported_layers(layer)
    assert not imported_layers(layer) & {"analysis", "api", "pipeline", "cli"}
