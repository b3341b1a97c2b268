"""Translates one function of `gpuaco.core` to CUDA C++, and refuses whatever it does not know.

Python's integers are 64-bit on the CPU. In a kernel, those declared `I32` are 32-bit, which saves registers,
so the translator follows every expression's type and refuses a conversion that would part the two.
"""

from __future__ import annotations

import ast
import re
import typing
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

from gpuaco.backends.cuda_types import FLOATS, INTEGERS, common_type, cpp_type, type_of_constant
from gpuaco.backends.cuda_variables import assigned_in, is_live, may_change
from gpuaco.native.structs import Struct, fields, is_embedded

# C++'s levels of precedence. Bit operators and comparisons share one, so they always get brackets.
CHOICE, OR, AND, BITS, SUM, PRODUCT, UNARY, ATOM = range(8)
_OPERATORS: dict[type, tuple[str, int]] = {
    **{ast.Add: ("+", SUM), ast.Sub: ("-", SUM), ast.Mult: ("*", PRODUCT), ast.Div: ("/", PRODUCT)},
    **{ast.BitAnd: ("&", BITS), ast.BitOr: ("|", BITS), ast.BitXor: ("^", BITS)},
    **{ast.LShift: ("<<", BITS), ast.RShift: (">>", BITS)},
}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_CASTS = {"i32": "int", "i64": "i64", "f32": "f32", "f64": "f64"}
_MARKS = {"shift_right": "i64", "wrapped_product": "i64", "float_bits": "int"}  # in kernels/marks.cuh
_READ_ONLY = re.compile(r"(p->|ant->orders\.)\w+")


class TranslationError(Exception):
    pass


class Code(NamedTuple):
    """An expression. A struct is always held by a pointer, so its type ends in `*`."""

    text: str
    type: str
    level: int = ATOM

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


class Translator:
    """`scope` has the globals of the function's module, whose source is `lines`.

    `cooperative` names the functions that all the lanes of a warp must call together.
    """

    def __init__(
        self, node: ast.FunctionDef, scope: dict[str, Any], lines: list[str], cooperative: set[str]
    ) -> None:
        self._cooperative = cooperative
        self._node, self._scope, self._lines = node, scope, lines
        self._types = _signature(scope[node.name])
        self._result, self._parameters = self._types.pop("return"), set(self._types)
        self.marks = {ast.unparse(decorator) for decorator in node.decorator_list}
        self.callees: set[str] = set()

    def prototype(self) -> str:
        parameters = ", ".join(f"{self._types[a.arg]} {a.arg}" for a in self._node.args.args)
        return f"{self._result} {self._node.name}({parameters})"

    def body(self) -> list[str]:
        """A variable has the widest type that is assigned to it, so this repeats until none widens."""
        statements = self._node.body[ast.get_docstring(self._node) is not None :]
        while True:
            before, lines = dict(self._types), self._block(statements, self._parameters, [])
            if before == self._types:
                return lines

    def _refuse(self, node: ast.stmt | ast.expr, why: str = "cannot be translated") -> NoReturn:
        place = f"{self._scope['__name__']}, line {node.lineno}"
        raise TranslationError(f"{place}: `{ast.unparse(node).splitlines()[0]}` {why}")

    def _block(self, block: Sequence[ast.stmt], declared: set[str], later: Sequence[ast.stmt]) -> list[str]:
        """Declares each variable in the innermost block that needs it. `later` runs after this block."""
        declared, lines = set(declared), []
        for k, node in enumerate(block):
            rest, hoisted = [*block[k + 1 :], *later], []
            if isinstance(node, ast.If | ast.For | ast.While):
                hoisted = [name for name in assigned_in(node) if name not in declared and is_live(name, rest)]
            declared.update(hoisted)
            if isinstance(node, ast.For | ast.While):
                self._check_loop(node, declared)
            written = list(self._statement(node, declared, rest))
            lines += [*self._comments(node), *(f"{self._types[name]} {name};" for name in hoisted), *written]
        return [f"    {line}" for line in lines]

    def _check_loop(self, node: ast.For | ast.While, declared: set[str]) -> None:
        counter = ast.unparse(node.target) if isinstance(node, ast.For) else ""
        if counter in declared or f"{counter}_end" in self._types:
            self._refuse(node, "needs a name of its own for its counter")
        for name in set(assigned_in(node)) - declared - {counter}:
            if is_live(name, node.body):
                self._refuse(node, f"carries `{name}` from turn to turn: set it before the loop")

    def _comments(self, node: ast.stmt) -> list[str]:
        first = last = node.lineno - 1
        while self._lines[first - 1].lstrip().startswith("#"):
            first -= 1
        return [f"//{line.strip()[1:]}" for line in self._lines[first:last]]

    def _statement(self, node: ast.stmt, declared: set[str], later: list[ast.stmt]) -> Iterator[str]:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("local"), [ast.Name(struct)])):
                self._types[name] = f"{struct}*"
                declared.add(name)
                yield f"{struct} {name}[1] = {{}};"
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                self._check_order(node, targets, values)
                for target, value in zip(targets, values, strict=True):
                    yield self._assign(target, self._code(value), declared)
            case ast.Assign([ast.Tuple(targets)], ast.Call() as call):
                self._check_order(node, targets, [])
                code = self._code(call)
                for target, part in zip(targets, code.type[len("Tuple<") : -1].split(", "), strict=True):
                    self._assign(target, Code("", part), set(declared))
                    if isinstance(target, ast.Name) and target.id not in declared:
                        declared.add(target.id)
                        yield f"{self._types[target.id]} {target.id};"
                yield f"unpack({code.text}, {', '.join(self._code(target).text for target in targets)});"
            case ast.Assign(targets, value) if len(targets) == 1 or isinstance(
                value, ast.Constant | ast.Name
            ):
                yield from (self._assign(target, self._code(value), declared) for target in targets)
            case ast.AugAssign(target, operator, value):
                calls = [part for part in ast.walk(value) if isinstance(part, ast.Call)]
                if isinstance(target, ast.Attribute) and may_change(
                    target, [c.func for c in calls], self._scope
                ):
                    self._refuse(node, "calls something that uses the same field: split it")
                yield self._update(target, operator, value, declared)
            case ast.If(ast.Name("ON_ONE_LANE"), body, []):
                yield from self._lambda("on_one_lane([&]", node, body, declared, later)
            case ast.If(test, body, otherwise):
                yield f"if ({self._code(test).text}) {{"
                yield from self._block(body, declared, later)
                lines = self._block(otherwise, declared, later)
                if len(otherwise) == 1 and lines[0].startswith("    if "):
                    yield from (f"}} else {lines[0][4:]}", *(line[4:] for line in lines[1:]))
                else:
                    yield from ("} else {", *lines, "}") if otherwise else "}"
            case ast.While(test, body, []):
                yield from (f"while ({self._code(test).text}) {{", *self._block(body, declared, later), "}")
            case ast.For(
                ast.Name(name), ast.Call(ast.Name("range" | "across" | "scan" as way), bounds), _, []
            ):
                yield from self._loop(node, name, way, bounds, declared | {name}, later)
            case ast.Return(None):
                yield "return;"
            case ast.Return(ast.Tuple(values)):
                wanted = self._result[len("Tuple<") : -1].split(", ")
                yield f"return {{{', '.join(map(self._given, values, wanted))}}};"
            case ast.Return(ast.expr() as value):
                yield f"return {self._given(value, self._result)};"
            case ast.Expr(ast.Call() as call):
                yield f"{self._code(call).text};"
            case ast.Break() | ast.Continue():
                yield f"{ast.unparse(node)};"
            case _:
                self._refuse(node)

    def _check_order(self, node: ast.stmt, targets: list[ast.expr], values: list[ast.expr]) -> None:
        """Python reads all the values before it assigns any, and C++ does not."""
        for k, target in enumerate(targets):
            places = [later for later in targets[k + 1 :] if isinstance(target, ast.Name)]
            if may_change(target, [*values[k + 1 :], *places], self._scope):
                self._refuse(node, "changes something that it goes on to read: split it")

    def _assign(self, target: ast.expr, value: Code, declared: set[str]) -> str:
        if isinstance(target, ast.Name):
            name = target.id
            widest = self._common(target, self._types.get(name, value.type), value.type)
            if name in self._parameters and widest != self._types[name]:
                self._refuse(target, f"is declared {self._types[name]}, and is given {value.type}")
            self._types[name], is_new = widest, name not in declared
            declared.add(name)
            return f"{widest + ' ' if is_new else ''}{name} = {value.text};"
        place = self._code(target)
        if place.text.startswith("&"):  # a whole struct is copied
            return f"{place.text[1:]} = {value.text[1:] if value.text[:1] == '&' else '*' + value.at(UNARY)};"
        self._common(target, place.type, value.type)  # an integer is cut to a field's width on the CPU too
        return f"{place.text} = {value.text};"

    def _update(self, target: ast.expr, operator: ast.operator, value: ast.expr, declared: set[str]) -> str:
        self._assign(
            target, self._code(ast.copy_location(ast.BinOp(target, operator, value), target)), declared
        )
        place, amount, sign = self._code(target).text, self._code(value), _OPERATORS[type(operator)][0]
        if "atomic" not in self.marks or isinstance(target, ast.Name):
            return f"{place} {sign}= {amount.text};"
        if sign not in "+-":
            self._refuse(target, "can only be added to in an atomic function")
        return f"add_to({place}, {amount.text if sign == '+' else '-' + amount.at(ATOM)});"

    def _loop(
        self,
        node: ast.For,
        name: str,
        way: str,
        bounds: list[ast.expr],
        known: set[str],
        later: list[ast.stmt],
    ) -> Iterator[str]:
        changes_counter = any(name in assigned_in(part) for part in node.body)
        if changes_counter or len(bounds) > (1 if way == "across" else 2):
            self._refuse(node)
        start, stop = [Code("0", "int"), *map(self._code, bounds)][-2:]
        self._types[name] = counter = self._common(node, start.type, stop.type)
        if counter != "int" and way != "range":
            self._refuse(node, "needs 32-bit bounds")
        end = f"{name.strip('_') or 'turn'}_end"
        head = f"for ({counter} {name} = {start.text}, {end} = {stop.text}; "
        if _READ_ONLY.fullmatch(stop.text):  # then it need not be held in a register
            head, end = f"for ({counter} {name} = {start.text}; ", stop.text
        if way == "across":
            yield from self._lambda(f"across({stop.text}, [&](int {name})", node, node.body, known, later)
        elif way == "range":
            yield from ("#pragma unroll 1", f"{head}{name} < {end}; ++{name}) {{")
            yield from (*self._block(node.body, known, later), "}")
        elif len(node.body) == 1 and isinstance(choice := node.body[0], ast.If) and not choice.orelse:
            self.callees.add("first_where")
            self._check_one_lane(choice.test)
            test = f"[&](int {name}) {{ return {self._code(choice.test).text}; }}"
            yield f"{head}; ++{name}) {{"
            yield from (
                f"    {name} = first_where({name}, {end}, {test});",
                f"    if ({name} == {end}) break;",
            )
            yield from (*self._block(choice.body, known, later), "}")
        else:
            self._refuse(node, "must hold one `if` and nothing else")

    def _lambda(
        self, head: str, node: ast.stmt, body: list[ast.stmt], declared: set[str], later: list[ast.stmt]
    ) -> Iterator[str]:
        """For work that only some lanes do, which therefore cannot pass on a variable or jump out."""
        self.callees.add(head.partition("(")[0])
        jumps = any(isinstance(n, ast.Return | ast.Break | ast.Continue) for n in ast.walk(node))
        if jumps or any(name in declared for part in body for name in assigned_in(part)):
            self._refuse(node, "runs on some lanes only, so it cannot jump or set a variable for the others")
        for part in body:
            self._check_one_lane(part)
        yield from (f"{head} {{", *self._block(body, declared, later), "});")

    def _check_one_lane(self, node: ast.stmt | ast.expr) -> None:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        if names & (self._cooperative | {"ON_ONE_LANE", "across", "scan"}):
            self._refuse(node, "needs the whole warp, but runs on some lanes only")

    def _common(self, node: ast.stmt | ast.expr, one: str, other: str) -> str:
        return common_type(one, other) or self._refuse(node, f"mixes {one} and {other}: convert one")

    def _given(self, node: ast.expr, wanted: str) -> str:
        """An argument or a result."""
        code = self._code(node)
        if self._common(node, code.type, wanted) != wanted:
            self._refuse(node, f"is {code.type} where {wanted} is declared")
        return code.text

    def _code(self, node: ast.expr) -> Code:
        match node:
            case ast.Constant(int() | float() as value):
                return Code(repr(value).lower(), type_of_constant(value))
            case ast.Name(name) if name in self._types:
                return Code(name, self._types[name])
            case ast.Name(name) if name.isupper() and name[0] != "_":
                return Code(name, type_of_constant(self._scope[name]))
            case ast.Attribute(ast.Name(module), name) if name.isupper():
                return Code(name, type_of_constant(getattr(self._scope[module], name)))
            case ast.Attribute(value, name):
                owner = self._code(value)
                hint = fields(Struct.named(owner.type[:-1])).get(name) or self._refuse(node, "is no field")
                text = f"{owner.text[1:]}.{name}" if owner.text[0] == "&" else f"{owner.at(ATOM)}->{name}"
                return (
                    Code(f"&{text}", cpp_type(hint), UNARY)
                    if is_embedded(hint)
                    else Code(text, cpp_type(hint))
                )
            case ast.Subscript(value, index):
                array = self._code(value)
                text, element = f"{array.at(ATOM)}[{self._code(index).text}]", array.type[:-1]
                if element in (*INTEGERS, *FLOATS, "u8"):
                    return Code(text, "bool" if element == "u8" else element)
                return Code(f"&{text}", array.type, UNARY)
            case ast.UnaryOp(ast.Not() | ast.USub() as operator, operand):
                code, negates = self._code(operand), isinstance(operator, ast.Not)
                return Code(
                    f"{'!' if negates else '-'}{code.at(ATOM)}",
                    "bool" if negates else _as_number(code.type),
                    UNARY,
                )
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return self._arithmetic(
                    node, self._code(left), *_OPERATORS[type(operator)], self._code(right)
                )
            case ast.BoolOp(operator, values):
                sign, level = (" && ", AND) if isinstance(operator, ast.And) else (" || ", OR)
                codes = [self._code(value) for value in values]
                if any(code.type != "bool" for code in codes):
                    self._refuse(node, "joins a number as a truth: compare it")
                return Code(sign.join(code.at(BITS) for code in codes), "bool", level)
            case ast.Compare(left, operators, others) if all(type(o) in _COMPARISONS for o in operators):
                if any(isinstance(part, ast.Call) for middle in others[:-1] for part in ast.walk(middle)):
                    self._refuse(node, "would make a call twice")
                codes, tests = [self._code(value) for value in (left, *others)], []
                for one, comparison, other in zip(codes, operators, codes[1:], strict=False):
                    self._common(node, one.type, other.type)
                    tests.append(f"{one.at(SUM)} {_COMPARISONS[type(comparison)]} {other.at(SUM)}")
                return Code(" && ".join(tests), "bool", AND if len(tests) > 1 else BITS)
            case ast.IfExp(test, one, other) | ast.Call(ast.Name("choose"), [test, one, other], []):
                yes, no = self._code(one), self._code(other)
                text = f"{self._code(test).at(OR)} ? {yes.at(OR)} : {no.text}"
                return Code(text, self._common(node, yes.type, no.type), CHOICE)
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(node, name, arguments)
        self._refuse(node)

    def _arithmetic(self, node: ast.expr, one: Code, sign: str, level: int, other: Code) -> Code:
        types = {one.type, other.type}
        if sign == "<<" or sign == ">>" or one.type.endswith("*"):
            result = _as_number(one.type)
        elif "f64" in types and types & set(INTEGERS):
            result = "f64"
        else:
            result = self._common(node, one.type, other.type)
        if sign == "/" and result not in FLOATS:
            self._refuse(node, "divides integers")
        if sign == "<<" and result != "i64" and not self._is_below_31(other):
            self._refuse(node, "may not fit in 32 bits")
        left, right = (UNARY, UNARY) if level == BITS else (level, level + 1)
        return Code(
            f"{one.at(left)} {sign} {other.at(right)}", result if level == BITS else _as_number(result), level
        )

    def _is_below_31(self, code: Code) -> bool:
        return (int(code.text) if code.text.isdigit() else self._scope.get(code.text, 31)) < 31

    def _call(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Code:
        codes = [self._code(argument) for argument in arguments]
        if name in _CASTS:
            name = result = _CASTS[name]
        elif name in ("lesser", "greater", "square_root"):
            result = self._common(node, codes[0].type, codes[-1].type)
        elif name in _MARKS:
            result = _MARKS[name]
        elif name[0] != "_" and hasattr(self._scope.get(name), "function"):
            self.callees.add(name)
            *wanted, result = _signature(self._scope[name]).values()
            for argument, parameter in zip(arguments, wanted, strict=True):
                self._given(argument, parameter)
        else:
            self._refuse(node)
        return Code(f"{name}({', '.join(code.text for code in codes)})", result)


def _signature(compiled: Any) -> dict[str, str]:
    hints = typing.get_type_hints(compiled.function, include_extras=True)
    return {name: cpp_type(hint) for name, hint in hints.items()}


def _as_number(name: str) -> str:
    return "int" if name == "bool" else name
