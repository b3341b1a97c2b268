"""Compiles CUDA source with g++ into a library that holds the kernels and the emulator's runtime."""

import functools
import re
from pathlib import Path

from tests.emulator import tools
from tests.emulator.errors import BuildError

NATIVE = Path(__file__).parent / "native"
COMMON = ["-std=c++17", "-fPIC", "-fvisibility=hidden", "-fno-exceptions", "-fcf-protection=none"]
# Fortified longjmp refuses to leave a fibre's stack.
RUNTIME = [*COMMON, "-O2", "-U_FORTIFY_SOURCE"]
KERNEL = [
    *COMMON,
    "-g1",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-strict-aliasing",
    "-fsigned-char",
    "-Werror=return-type",
]
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow"
RACES = [
    "-Og",  # higher levels add loads that the source does not make
    "-fsanitize=thread,alignment",
    "-fsanitize-undefined-trap-on-error",
    "--param=tsan-instrument-func-entry-exit=0",
]

# For each mode: the kernel's flags, the observer linked in, and the linker's flags.
MODES = {
    "fast": (["-O1"], "unobserved", []),  # -O2 takes half as long again to compile, and runs no faster
    "races": (RACES, "races", []),
    "sanitize": (["-O0", SANITIZERS, "-fno-sanitize-recover=all"], "unobserved", [SANITIZERS]),
    "activity": (["-O1", "-fsanitize-coverage=trace-pc"], "activity", []),
}

BOUNDS = r"__emulator_bounds__\s*(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))"
LINE_MARK = r"(?m)^# \d+ .*$"


def build(code, options=(), mode="fast", name_expressions=(), ucontext=False):
    """Returns the library's path and its kernels' names; kernel i is exported as emulator_kernel_i."""
    flags, observer, link_flags = MODES[mode]
    command = [
        "g++",
        "-E",
        "-x",
        "c++",
        "-std=c++17",
        "-include",
        NATIVE / "cuda.h",
        "-I",
        NATIVE / "include",
    ]
    source = tools.run([*command, *options, "-"], code)
    kernels = _kernels(source) | dict.fromkeys(name_expressions, "1024")
    source = _rewrite(source) + _exports(kernels)
    parts = [_runtime(name) for name in ("storage", "faults", observer)] + [_runtime("scheduler", ucontext)]

    def make(path):
        unit = path.with_suffix(".o")
        tools.run(["g++", *KERNEL, *flags, "-c", "-x", "c++-cpp-output", "-", "-o", unit], source)
        libraries = ["-ldl", "-lrt"]
        tools.run(["g++", "-shared", "-Wl,-z,defs", *link_flags, unit, *parts, *libraries, "-o", path])

    return tools.cached(".so", (source, KERNEL, MODES[mode], parts), make), list(kernels)


@functools.cache
def _runtime(name, ucontext=False):
    source = NATIVE / f"{name}.cpp"
    flags = [*RUNTIME, *(["-DEMULATOR_UCONTEXT"] if ucontext else [])]
    key = [tools.version("g++"), flags, *(p.read_text() for p in [source, *sorted(NATIVE.glob("*.h"))])]
    return tools.cached(".o", key, lambda path: tools.run(["g++", *flags, "-c", source, "-o", path]))


def _kernels(source):
    """Each extern "C" kernel's name, with its launch bound as a C++ expression."""
    text = re.sub(LINE_MARK, "", source)
    unmangled = [(m.end(), _closing_brace(text, m.end())) for m in re.finditer(r'extern\s*"C"\s*\{', text)]
    kernels = {}
    for match in re.finditer(r"\b__global__\b", text):
        start = max(text.rfind(mark, 0, match.start()) for mark in ";{}") + 1
        head = text[start : text.index("{", match.end())].split(";")[0]
        if 'extern "C"' in head or any(first <= start < last for first, last in unmangled):
            bound = re.search(BOUNDS, head)
            name = re.search(r"(\w+)\s*\(", re.sub(BOUNDS, "", head))[1]
            kernels[name] = bound[1] if bound else "1024"
    return kernels


def _closing_brace(text, position):
    depth = 1
    for match in re.compile("[{}]").finditer(text, position):
        depth += 1 if match[0] == "{" else -1
        if not depth:
            return match.start()
    return len(text)


def _rewrite(source):
    source = re.sub(rf"\b__global__\b|{BOUNDS}", "", source)
    return re.sub(
        r"((?:\b(?:extern|static|volatile)\s+|alignas\(\w+\)\s*)*)\b__shared__\b([^;]*);", _shared, source
    )


def _shared(match):
    """Turn a shared variable into a reference to memory that the runtime guards and poisons."""
    declaration = re.sub(LINE_MARK, "", match[1] + match[2])
    declaration = re.sub(
        r"__attribute__\(\(aligned\(.*?\)\)\)|alignas\(.*?\)|\b(extern|static)\b", "", declaration
    )
    declaration = " ".join(declaration.split())
    newlines = "\n" * match[0].count("\n")
    if "extern" in match[0].split():
        parts = re.fullmatch(r"(.*?)(\w+) ?\[ ?\](.*)", declaration)
        if not parts:
            raise BuildError(f"cannot read the declaration {match[0]}")
        kind, name, rest = parts.groups()
        return f"auto* const {name} = ({kind}(*){rest})emulator::dynamic_shared();{newlines}"
    names = [re.findall(r"\w+", part)[-1] for part in re.sub(r"\[.*?\]|<.*>", "", declaration).split(",")]
    holder = f"Shared_{names[0]}"
    references = (
        f"static void* slot_{name}; auto& {name} = *(decltype({holder}::{name})*)"
        f"emulator::static_shared(&slot_{name}, sizeof({holder}::{name}));"
        for name in names
    )
    return f"struct {holder} {{ {declaration}; }}; {' '.join(references)}{newlines}"


def _exports(kernels):
    export = 'extern "C" __attribute__((visibility("default"))) const'
    return "".join(
        f"{export} emulator::Kernel emulator_kernel_{number} = emulator::Entry<&{name}>::it;\n"
        f"{export} int emulator_bound_{number} = {bound};\n"
        for number, (name, bound) in enumerate(kernels.items())
    )
