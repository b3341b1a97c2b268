"""Imports form no circle, and point down the list of packages in docs/architecture.md.

Every import statement counts, also one inside a function or under TYPE_CHECKING.
"""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENTRY_POINTS = ["__main__", ""]
"""`python -m gpuaco`, and `gpuaco` itself with the public names. They come above the list."""


def import_graph(root):
    """For each module of gpuaco, the modules of gpuaco that it imports."""
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.glob("gpuaco/**/*.py")
    }
    graph = {}
    for module, path in paths.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                package = ".".join(path.relative_to(root).parent.parts)
                source = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{source}.{alias.name}" for alias in node.names]
                imported |= {name if name in paths else source for name in names}
        graph[module] = imported & paths.keys()
    return graph


def circle(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def layer(module):
    return f"{module}.".split(".")[1]


def upward_imports(graph, layers):
    return sorted(
        f"{module} imports {imported}"
        for module in graph
        for imported in graph[module]
        if layers.index(layer(imported)) < layers.index(layer(module))
    )


def documented_layers():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = text.partition("\n## Packages\n")[2].partition("\n## ")[0]
    return [*ENTRY_POINTS, *re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)]


def test_no_modules_import_each_other_in_a_circle():
    assert circle(import_graph(ROOT)) == []


def test_the_list_names_every_package():
    assert sorted(set(map(layer, import_graph(ROOT)))) == sorted(documented_layers())


def test_no_import_points_up_the_list():
    assert upward_imports(import_graph(ROOT), documented_layers()) == []


def test_an_import_inside_a_function_or_a_relative_one_is_caught(tmp_path):
    (tmp_path / "gpuaco").mkdir()
    (tmp_path / "gpuaco" / "high.py").write_text("from . import low")
    (tmp_path / "gpuaco" / "low.py").write_text("def late():\n    from gpuaco.high import name")
    graph = import_graph(tmp_path)
    assert set(circle(graph)) == {"gpuaco.high", "gpuaco.low"}
    assert upward_imports(graph, ["high", "low"]) == ["gpuaco.low imports gpuaco.high"]
