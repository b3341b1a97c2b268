"""gpuaco/native uses parts of Numba that are not public. These tests name any that a release has moved.

To allow a new release, raise the caps on Numba and llvmlite in pyproject.toml and run the whole suite.
"""

import ast
import inspect
import pkgutil
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from tests.native.samples import ROOT

CONTEXTS = "numba.core.registry:cpu_target"
MEMBERS = {
    "numba.core.compiler:Flags": (
        "nrt error_model forceinline no_compile no_cpython_wrapper no_cfunc_wrapper no_rewrites"
    ),
    "numba.core.compiler:CompileResult": "library fndesc signature",
    "numba.core.codegen:CPUCodeLibrary": "get_llvm_str",
    "numba.core.funcdesc:FunctionDescriptor": "llvm_cfunc_wrapper_name",
    "numba.core.types:Callable": "get_call_type get_call_signatures get_impl_key",
    f"{CONTEXTS}.target_context": "cast get_dummy_value get_value_type",
}
"""What is reached through objects, and so cannot be found by reading the imports."""
PARAMETERS = {
    "numba.core.compiler:compile_extra": "typingctx targetctx func args return_type flags locals",
    "numba.core.cgutils:raw_memcpy": "builder dst src count itemsize",
    f"{CONTEXTS}.typing_context.resolve_function_type": "func args kws",
    f"{CONTEXTS}.target_context.insert_user_function": "func fndesc",
}
"""Functions that are called by position, with their first parameters."""


def complaint(what):
    return f"Numba {metadata.version('numba')} has moved or changed {what}, which gpuaco/native uses"


def exists(name):
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def names_used(source):
    """The full name of everything that a source imports from Numba, and of each attribute of those."""
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        alias.asname or alias.name: f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("numba")
        for alias in node.names
    }
    return set(imported.values()) | {
        f"{imported[node.value.id]}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported
    }


def test_every_name_is_where_it_was():
    names = set().union(*(names_used(path.read_bytes()) for path in ROOT.glob("gpuaco/native/*.py")))
    assert "numba.core.imputils.lower_getattr_generic" in names
    names |= {f"{owner}.{member}" for owner, members in MEMBERS.items() for member in members.split()}
    missing = sorted(name for name in names if not exists(name))
    assert not missing, complaint(", ".join(missing))


def test_a_name_that_has_moved_is_found():
    names = names_used("from numba.core import compiler, gone\ncompiler.Flags, compiler.moved")
    assert {name for name in names if not exists(name)} == {"numba.core.gone", "numba.core.compiler.moved"}


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters_are_in_the_same_order(name):
    assert exists(name), complaint(name)
    expected, found = PARAMETERS[name].split(), inspect.signature(pkgutil.resolve_name(name)).parameters
    assert list(found)[: len(expected)] == expected, complaint(f"the parameters of {name}")


@pytest.mark.parametrize("name", ["numba", "llvmlite"])
def test_the_compiler_is_declared_and_capped_and_the_installed_one_is_allowed(name):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [allowed] = [r.specifier for r in map(Requirement, declared) if r.name == name]
    assert "<" in {clause.operator for clause in allowed}
    assert metadata.version(name) in allowed
