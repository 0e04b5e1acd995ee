"""The grammar, and the tree that it makes of the tokens."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, cast

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from inthaar._errors import ParseError
from inthaar._text.tree import Node, joined

# Where the parser could either go on or close a rule, it goes on: so Σ takes the whole product after it.
_GRAMMAR = """
?whole: sum | whole POSTFIX -> postfix
?sum: tensor (SIGN tensor)*
?tensor: product (_TENSOR product)*
?product: signed ((TIMES | OVER) signed)*
?signed: power | applied | series | run | SIGN signed -> negation
run: (power | applied) (power | applied | series)+
applied: PREFIX power+ | PREFIX applied
series: SERIES indices product | SERIES indices _POWER tight product

?power: tight
    | APPLY part -> prefix
    | power MARK -> marked
    | power BANG -> factorial
    | power PAIR -> entry
    | power INDEX _items CLOSE -> index
    | power indices -> subscripted
    | power METHOD bracket -> dotted
    | power _POWER exponent -> raised
    | power _RAISED sum CLOSE -> superscripted
    | power _TENSOR_POWER tight -> tensor_power
// What Mathematica's f@ takes: an entry, but neither a power nor a product.
?part: tight | APPLY part -> prefix
    | part PAIR -> entry | part INDEX _items CLOSE -> index | part indices -> subscripted
?exponent: tight | tight _POWER exponent -> raised | SIGN exponent -> negation

?tight: NUMBER | IMAGINARY | NAME | CONSTANT | IDENTITY | bracket
    | CALL bracket -> call
    | RAISED_CALL bracket -> raised_call
    | UNARY tight -> command
    | BINARY tight tight -> command
bracket: OPEN _items CLOSE
indices: SUBSCRIPT _items CLOSE
_items: whole | ranged | _items _COMMA (whole | ranged)
?ranged: RANGE | span | sum _EQUALS (sum | span) -> equation
span: sum? RANGE sum

%declare NUMBER IMAGINARY NAME CONSTANT IDENTITY SIGN TIMES OVER _TENSOR _POWER _RAISED _TENSOR_POWER
%declare MARK BANG APPLY POSTFIX RAISED_CALL
%declare PAIR INDEX SUBSCRIPT OPEN CLOSE _COMMA _EQUALS RANGE CALL PREFIX UNARY BINARY SERIES METHOD
"""


def _of(type: str, args: list[Node], value: Any = None) -> Node:
    return joined(type, args, args[0], args[-1], value)


def _is_bare_power(node: Node) -> bool:
    return node.type == "power"


class _Trees(Transformer[Node, Node]):
    """A method for each rule. A "call" is a function, whichever way it was written."""

    def sum(self, parts: list[Node]) -> Node:
        terms = zip(parts[1::2], parts[2::2], strict=True)
        return _of("sum", [parts[0], *(self.negation([sign, term]) for sign, term in terms)])

    def negation(self, parts: list[Node]) -> Node:
        sign, term = parts
        return joined("negation", [term], sign, term) if sign.value == "-" else term

    def tensor(self, parts: list[Node]) -> Node:
        return _of("call", parts, "⊗")

    def tensor_power(self, parts: list[Node]) -> Node:
        return _of("tensor_power", parts)

    def product(self, parts: list[Node]) -> Node:
        factors: list[Node] = []
        for operator, part in zip([None, *parts[1::2]], parts[::2], strict=True):
            run = list(part.args) if part.type == "product" and part.value == "run" else [part]
            if operator is not None and operator.type == "OVER":
                # Whether a/b c may stand for (a/b) c depends on what c is, so that waits for `shapes`.
                run[0] = joined("reciprocal", run[:1], operator, run[0], len(run) > 1)
            factors += run
        return _of("product", factors)

    def run(self, parts: list[Node]) -> Node:
        return _of("product", parts, "run")

    def applied(self, parts: list[Node]) -> Node:
        function, *factors = parts
        argument = self.run(factors) if len(factors) > 1 else factors[0]
        return joined("applied", [argument], function, argument, function.value)

    def series(self, parts: list[Node]) -> Node:
        sign, indices, *upper, body = parts
        *names, last = indices.args
        lower = list(last.args[1:]) if last.type == "equation" else []
        if len(lower) != len(upper):
            raise sign.error(r"give both limits, as in \sum_{i=1}^d, or neither, as in \sum_i")
        for name in reversed([*names, last.args[0] if lower else last]):
            body = _series(sign.value, body, [name, *lower, *upper], sign, body)
        return body

    def marked(self, parts: list[Node]) -> Node:
        base, mark = parts
        if _is_bare_power(base) and base.args[1].type not in ("NUMBER", "group"):
            raise _of("", parts).ambiguity(f"({base}){mark}", f"{base.args[0]}^({base.args[1]}{mark})")
        if base.type == "index" and base.value == "subscript" and mark.value in ("adjoint", "transpose"):
            matrix, *indices = base.args
            if len(indices) == 2 and indices[0].text != indices[1].text:
                pair = f"[{indices[0]},{indices[1]}]"
                raise _of("", parts).ambiguity(f"{matrix}{pair}{mark}", f"({matrix}{mark}){pair}")
        return joined("call", [base], base, mark, mark.value)

    def factorial(self, parts: list[Node]) -> Node:
        base, bang = parts
        if _is_bare_power(base) or (base.type == "call" and base.text.endswith("!")):
            raise _of("", parts).error(f"{base}! is ambiguous: put what the last ! applies to in brackets")
        return joined("call", [base], base, bang, "factorial")

    def entry(self, parts: list[Node]) -> Node:
        base, pair = parts
        indices = [Node("NUMBER", number.strip(), pair.source, pair.start, pair.end) for number in pair.value]
        return _indexed(base, indices, pair)

    def index(self, parts: list[Node]) -> Node:
        base, _, *indices, close = parts
        if len(indices) == 1 and indices[0].type in ("list", "group") and indices[0].value == "[":
            indices = list(indices[0].args)  # Mathematica's U[[1,1]]
        is_row = base.type == "index" and base.value is None and len(base.args) == 2
        if is_row and len(indices) == 1 and base.args[1].type not in ("span", "RANGE", "list"):
            return _indexed(base.args[0], [base.args[1], *indices], close)  # U[1][2]
        return _indexed(base, indices, close)

    def subscripted(self, parts: list[Node]) -> Node:
        base, indices = parts
        if base.type == "NAME" and base.value == "delta" and len(indices.args) == 2:
            return joined("call", indices.args, base, indices, "delta")
        return _indexed(base, list(indices.args), indices, "subscript")

    def dotted(self, parts: list[Node]) -> Node:
        return _of("group", [_of("product", parts[::2])])

    def raised(self, parts: list[Node]) -> Node:
        return _of("power", parts)

    def superscripted(self, parts: list[Node]) -> Node:
        base, exponent, close = parts
        return joined("power", [base, joined("group", [exponent], close, close)], base, close)

    def bracket(self, parts: list[Node]) -> Node:
        opening, *items, close = parts
        if opening.value == "|":
            return joined("call", items, opening, close, "abs")
        return joined("group" if len(items) == 1 else "list", items, opening, close, opening.value)

    def indices(self, parts: list[Node]) -> Node:
        return joined("list", parts[1:-1], parts[0], parts[-1])

    def call(self, parts: list[Node]) -> Node:
        function, bracket = parts
        name, args = function.value, list(bracket.args)
        if name in ("sum", "prod"):
            return _called_series(name, args, function, bracket)
        if name == "subscript":
            if len(args) != 3:
                raise function.error("write an entry as Subscript[U, 1, 2], and a name as x1")
            return joined("group", [_indexed(args[0], args[1:], args[2])], function, bracket)
        if (name in ("pow", "rational") and len(args) == 2) or (name == "matmul" and len(args) > 1):
            args[1] = _of("reciprocal", args[1:]) if name == "rational" else args[1]
            return joined("group", [_of("power" if name == "pow" else "product", args)], function, bracket)
        if name == "matrix" and len(args) == 1:
            return joined("group", args, function, bracket)
        if name == "diag" and len(args) == 1 and args[0].type == "list":
            args = list(args[0].args)
        return joined("call", args, function, bracket, name)

    def prefix(self, parts: list[Node]) -> Node:
        return self.call([parts[0], _of("group", parts[1:])])

    def postfix(self, parts: list[Node]) -> Node:
        argument, function = parts
        call = self.prefix([function, argument])
        call.start, call.end = argument.start, function.end
        return call

    def raised_call(self, parts: list[Node]) -> Node:
        function, bracket = parts
        function.value, digits = function.value
        exponent = Node("NUMBER", digits, function.source, function.start, function.end)
        return _of("group", [joined("power", [self.call(parts), exponent], function, bracket)])

    def command(self, parts: list[Node]) -> Node:
        command, *args = parts
        if command.value == "fraction":
            quotient = _of("product", [args[0], _of("reciprocal", args[1:])])
            return joined("group", [quotient], command, args[1])
        if command.value == "root":
            root = joined("power", [args[1], _of("reciprocal", args[:1])], command, args[1])
            return _of("group", [root])
        return joined("call", args, command, args[-1], command.value)

    def equation(self, parts: list[Node]) -> Node:
        return _of("equation", parts)

    def span(self, parts: list[Node]) -> Node:
        if len(parts) == 2:  # :2 is the first two, whether one counts from 0 or from 1
            parts = [Node("NUMBER", "1", parts[0].source, parts[0].start, parts[0].end), *parts]
        return _of("span", parts[::2])


def _indexed(base: Node, indices: list[Node], last: Node, style: str | None = None) -> Node:
    if base.type == "call" and base.value == "star":
        base.value = "conj"  # on one entry, as in U^*_{12}, a star has one meaning
    entry = joined("index", [base, *indices], base, last, style)
    if _is_bare_power(base) and not (style and base.args[1].bare().text == "-1"):
        written = entry.text[base.end - base.start :]
        raise entry.ambiguity(f"({base}){written}", f"{base.args[0]}{written}^{base.args[1]}")
    return entry


def _called_series(kind: str, args: list[Node], first: Node, last: Node) -> Node:
    """sum(x, i, 1, d), Sum(x, (i, 1, d)), Sum[x, {i, d}] and add(x, i = 1..d)."""
    body, *ranges = args
    if ranges and ranges[0].type == "NAME":
        ranges = [_of("list", ranges)]
    if not ranges:
        raise first.error(f"{kind} needs an index and its limits, as in {kind}(|U[i,1]|^4, i, 1, d)")
    for written in reversed(ranges):
        limits = list(written.args)
        if written.type == "equation" and limits[1].type == "span":
            limits[1:] = limits[1].args
        elif written.type == "list" and written.value == "{" and len(limits) == 2:
            limits.insert(1, Node("NUMBER", "1", written.source, written.start, written.end))
        if written.type not in ("equation", "list") or len(limits) not in (1, 3):
            raise written.error(f"write an index and its limits as in {kind}(|U[i,1]|^4, i, 1, d)")
        body = _series(kind, body, limits, first, last)
    return body


def _series(kind: str, body: Node, limits: list[Node], first: Node, last: Node) -> Node:
    """The arguments are the body, the index, and the two limits if there are any."""
    index = limits[0]
    if index.type != "NAME":
        raise index.error(f"the index of a {kind} is a name, such as i")
    for node in body.walk():
        if node.type == "NAME" and node.value.endswith(f"_{index.value}"):  # a_i is an entry, not one name
            stem = Node("NAME", node.value.rpartition("_")[0], node.source, node.start, node.end)
            node.type, node.value, node.args = "index", None, [stem, index]
    return joined("series", [body, *limits], first, last, kind)


class _NoLexer(Lexer):
    """The parser is fed tokens, since `tokens` must look at the context to make them."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, *_: object) -> Iterator[Token]:
        return iter(())


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="whole", parser="lalr", lexer=_NoLexer, transformer=_Trees())


def parse(tokens: Iterable[Node]) -> Node:
    feed = _parser().parse_interactive().feed_token
    token = None
    try:
        for token in tokens:
            feed(cast(Token, token))  # the parser reads only its type
    except UnexpectedToken:
        assert token
        raise token.error(
            f"{str(token)!r} is not expected here; a term or an operator may be missing"
        ) from None
    if token is None:
        raise ParseError('the text is empty; write an integrand such as "|U[1,1]|^4"')
    try:
        return cast(Node, feed(Token("$END", "")))
    except UnexpectedToken:
        raise token.error(f"the text ends too early; something must follow {str(token)!r}") from None
