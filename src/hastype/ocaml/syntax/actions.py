"""What the rules for OCaml's expressions and patterns build."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from hastype.engine.terms import Form, Node, Span
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import item_actions, literals, module_actions
from hastype.ocaml.syntax.items import Constructor, Definition
from hastype.ocaml.syntax.lexer import unsupported
from hastype.ocaml.syntax.symbols import is_constructor, precedence
from hastype.syntax import forms, operators
from hastype.syntax.actions import abstract, declared_operator, lam, maker, raw, word
from hastype.syntax.lalr import Action
from hastype.syntax.lexer import Token
from hastype.syntax.operators import Operator
from hastype.syntax.resolve import without_parentheses
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary

Binding = tuple[Node, Node]

_COMMA = Operator(operators.COMMA, "flat", maker(forms.COMMAS))
_CONS = Operator(operators.CONS, "right", maker(forms.CONS))
_PATTERN_OPERATORS = {"|": Operator(10, "left", maker(ml.OR)), ",": _COMMA, "::": _CONS}
_INTEGERS = {"l": ml.INT32, "L": ml.INT64, "n": ml.NATIVEINT}
_EXCEPTION_TYPE = forms.named_type("exn", 0)()


def _named(name: str, span: Span | None = None) -> Node:
    return raw(forms.WORD, span, name)


def _call(span: Span, name: str, *args: Node) -> Node:
    """A library function that some syntax stands for. Only the whole call has a place."""
    call = reduce(lambda f, arg: raw(forms.APP, None, f, arg), args, forms.VAR(name))
    call.span = span
    return call


def _is_name(pattern: Node) -> bool:
    return pattern.form is forms.WORD and not is_constructor(pattern.args[0])


def _chained(form: Form, items: Sequence[Node]) -> Node:
    return reduce(lambda rest, item: raw(form, None, item, rest), reversed(items))


def _with_types(span: Span | None, names: Sequence[Node], body: Node) -> Node:
    return reduce(lambda inner, name: raw(ml.NEWTYPE, span, name, inner), reversed(names), body)


def _abstraction(span: Span, parameter: Node, body: Node) -> Node:
    pattern = without_parentheses(parameter)
    if pattern.form is ml.NEWTYPE:
        return _with_types(span, pattern.args, body)
    if _is_name(pattern):
        return lam(span, pattern, None, body)
    if pattern.form is forms.ANNOTATED and _is_name(without_parentheses(pattern.args[0])):
        return lam(span, without_parentheses(pattern.args[0]), pattern.args[1], body)
    return raw(ml.FUNCTION, span, raw(ml.ARM, None, pattern, body))


def _function(span: Span, parameters: list[Node], body: Node) -> Node:
    return abstract(span, [(parameter,) for parameter in parameters], body, _abstraction)


def _annotated(value: Node, annotation: Node) -> Node:
    return raw(forms.ANNOTATED, None, value, annotation)


def _function_binding(span: Span, name: Node, parameters: list[Node], body: Node) -> Binding:
    return name, _function(((parameters[0].span or span)[0], span[1]), parameters, body)


def _typed_binding(span: Span, pattern: Node, annotation: Node, value: Node) -> Binding:
    if annotation.form is forms.FORALL and not _is_name(pattern):
        raise Misplaced("syntax error: only a name can have a polymorphic annotation", span)
    return _annotated(pattern, annotation), value


def _abstract_binding(
    span: Span, pattern: Node, names: list[Node], annotation: Node, value: Node
) -> Binding:
    """`x : type a. t = e` is `x : 'a. t = fun (type a) -> (e : t)`."""
    scheme = item_actions.scheme(span, names, annotation)
    body = _with_types(None, names, _annotated(value, annotation))
    return _typed_binding(span, pattern, scheme, body)


def _equation(pattern: Node, value: Node) -> Node:
    """`(x : t) = e` becomes `x = (e : t)`, so that `let rec` meets only names."""
    pattern = without_parentheses(pattern)
    if pattern.form is forms.ANNOTATED and _is_name(name := without_parentheses(pattern.args[0])):
        if pattern.args[1].form is forms.FORALL:
            return raw(ml.POLYMORPHIC, None, name, pattern.args[1], value)
        pattern, value = name, _annotated(value, pattern.args[1])
    return raw(ml.EQUALS, None, pattern, value)


def _let(span: Span, bindings: list[Binding], body: Node, recursive: bool = False) -> Node:
    first, *others = equations = [_equation(*binding) for binding in bindings]
    is_plain = not others and first.form is ml.EQUALS and _is_name(first.args[0])
    if is_plain and not (recursive and first.args[0].args[0] == "_"):
        return raw(forms.LET_REC if recursive else forms.LET, span, *first.args, body)
    return raw(ml.LET_REC_ALL if recursive else ml.LET_ALL, span, _chained(ml.AND, equations), body)


def _local_let(span: Span, bindings: list[Binding], body: Node) -> Node:
    """As in OCaml, `let C x = a in b` is a `match`, so that the type of `a` can choose `C`."""
    pattern, value = bindings[0]
    is_constructed = without_parentheses(pattern).form in (forms.ROW, forms.WORD) and not _is_name(
        without_parentheses(pattern)
    )
    if is_constructed and len(bindings) == 1:
        return raw(ml.MATCH, span, value, raw(ml.ARM, None, pattern, body))
    return _let(span, bindings, body)


def _definition(span: Span, bindings: list[Binding], recursive: bool = False) -> Definition:
    return Definition(_let(span, bindings, raw(forms.HOLE, None), recursive), span)


def _expression_item(span: Span, items: list[Any], term: Node) -> list[Any]:
    items.append(_definition(term.span or span, [(_named("_"), term)]))
    return items


def _let_operator(span: Span, operator: Token, chain: list[Any], body: Node) -> Node:
    """`let* p = a and* q = b in e` holds the call `( let* ) (( and* ) a b) (fun (p, q) -> e)`."""
    pattern, value = chain[0]
    for joiner, (next_pattern, next_value) in zip(chain[1::2], chain[2::2], strict=True):
        pattern = raw(forms.PAIR, None, pattern, next_pattern)
        value = _call(joiner.span, joiner.text, value, next_value)
    call = _call(span, operator.text, value, _abstraction(span, pattern, body))
    return raw(ml.LET_OPERATOR, span, call)


def _let_exception(span: Span, constructor: Constructor, body: Node) -> Node:
    if constructor.fields:
        raise unsupported("inline records in local exceptions", constructor.span)
    arguments = constructor.arguments
    if not arguments:
        signature = raw(ml.NULLARY, None, _EXCEPTION_TYPE)
    elif len(arguments) == 1:
        signature = raw(ml.UNARY, None, arguments[0], _EXCEPTION_TYPE)
    else:
        signature = raw(ml.NARY, None, raw(forms.COMMAS, None, *arguments), _EXCEPTION_TYPE)
    return raw(ml.LET_EXCEPTION, span, constructor.name, signature, body)


def _signed(span: Span, sign: Token, operand: Node) -> Node:
    literal = without_parentheses(operand)
    numeric = (forms.NUMBER, ml.INT32, ml.INT64, ml.NATIVEINT) if len(sign.text) == 1 else ()
    if literal.form is ml.FLOAT or literal.form in numeric:
        text = literal.args[0]
        if sign.text[0] == "-":
            text = text[1:] if text[0] == "-" else f"-{text}"
        return raw(literal.form, span, text)
    return raw(forms.ROW, span, _named(f"~{sign.text}", sign.span), operand)


def _number(span: Span, token: Token) -> Node:
    if not literals.fits_its_type(token.text):
        raise Misplaced("this integer is too large for its type", span)
    return raw(_INTEGERS.get(token.text[-1], forms.NUMBER), span, token.text)


def _list(span: Span | None, elements: Sequence[Node] = ()) -> Node:
    whole = _chained(forms.CONS, [*elements, raw(forms.NIL, None)])
    whole.span = span
    return whole


def _field(span: Span, label: Node, value: Node | None = None) -> Node:
    name = label.args[0]
    return raw(ml.FIELD, span, name, value or _named(name.split(".")[-1], label.span))


def _typed_field(span: Span, label: Node, annotation: Node, value: Node | None = None) -> Node:
    return _field(span, label, _annotated(_field(span, label, value).args[1], annotation))


def _bracketed(span: Span, inside: Node) -> Node:
    items = inside.args if inside.form is forms.COMMAS else (inside,)
    return raw(forms.PARENTHESES, span, *items)


def _alias(span: Span, chain: list[Any], name: Node) -> list[Any]:
    chain.append(Operator(0, "left", lambda at, inner: raw(ml.ALIAS, at, inner, name), span[1]))
    return chain


def _quoted(form: Form) -> Action:
    def literal(span: Span, token: Token) -> Node:
        try:
            literals.contents(token.text)
        except ValueError as escape:
            raise Misplaced(f"syntax error: `{escape}` is no character's code", span) from None
        return raw(form, span, token.text)

    return literal


def _opening(form: Form) -> Action:
    return lambda span, module, body: raw(form, span, module.text.rstrip("."), body)


def _matching(form: Form) -> Action:
    return lambda span, *parts: raw(form, span, *parts[:-1], _chained(ml.OR, parts[-1]))


def actions_for(vocabulary: Vocabulary) -> dict[str, Action]:
    def infix(_: Span, token: Token) -> Operator:
        symbol = token.text
        if operator := declared_operator(vocabulary, False, symbol):
            return operator
        if symbol in (",", "::"):
            return _PATTERN_OPERATORS[symbol]
        name = word(token.span, token)
        return Operator(*precedence(symbol), lambda at, a, b: raw(forms.BINARY, at, name, a, b))

    return {
        **item_actions.ACTIONS,
        **module_actions.ACTIONS,
        "let_item": _definition,
        "let_rec_item": lambda span, bindings: _definition(span, bindings, recursive=True),
        "expression_item": _expression_item,
        "infix": infix,
        "signed": _signed,
        "prefixed": lambda span, op, operand: raw(forms.ROW, span, word(op.span, op), operand),
        "assert": maker(ml.ASSERT),
        "lazy": maker(ml.LAZY),
        "function": _function,
        "typed_function": lambda span, parameters, annotation, body: _function(
            span, parameters, _annotated(body, annotation)
        ),
        "function_cases": _matching(ml.FUNCTION),
        "match": _matching(ml.MATCH),
        "try": _matching(ml.TRY),
        "arm": maker(ml.ARM),
        "guarded_arm": lambda span, pattern, guard, body: raw(
            ml.ARM, span, pattern, raw(ml.WHEN, None, body, guard)
        ),
        "refutation": lambda span, pattern: raw(
            ml.ARM, span, pattern, raw(ml.ASSERT, None, forms.FALSE())
        ),
        "let": _local_let,
        "let_rec": lambda span, bindings, body: _let(span, bindings, body, recursive=True),
        "let_open": _opening(ml.OPEN),
        "open_pattern": _opening(ml.OPEN_PATTERN),
        "module_unit": lambda span, _: raw(forms.UNIT, span),
        "module_nil": lambda span, _: raw(forms.NIL, span),
        "cons_word": lambda span: _named("(::)", span),
        "punned": lambda _, name: (name, name),
        "abstract_types": lambda span, names: raw(ml.NEWTYPE, span, *names),
        "abstract_binding": _abstract_binding,
        "module_operator": lambda span, module, op: _named(module.text + op.text, span),
        "let_exception": _let_exception,
        "let_operator": _let_operator,
        "typed_binding": _typed_binding,
        "function_binding": _function_binding,
        "typed_function_binding": lambda span, name, parameters, annotation, body: (
            _function_binding(span, name, parameters, _annotated(body, annotation))
        ),
        "if_then": maker(ml.IF_THEN),
        "while": maker(ml.WHILE),
        "for_up": maker(ml.FOR_UP),
        "for_down": maker(ml.FOR_DOWN),
        "get_field": maker(ml.GET),
        "set_field": maker(ml.SET),
        "get_array": lambda span, *args: _call(span, "Array.get", *args),
        "set_array": lambda span, *args: _call(span, "Array.set", *args),
        "get_string": lambda span, *args: _call(span, "String.get", *args),
        "set_string": lambda span, *args: _call(span, "Bytes.set", *args),
        "bracketed": _bracketed,
        "list": _list,
        "array": lambda span, elements=(): raw(ml.ARRAY, span, _list(None, elements)),
        "record": lambda span, fields: raw(ml.RECORD, span, _chained(ml.AND, fields)),
        "update": lambda span, old, fields: raw(ml.UPDATE, span, old, _chained(ml.AND, fields)),
        "field": _field,
        "typed_field": _typed_field,
        "number": _number,
        "float": lambda span, token: raw(ml.FLOAT, span, token.text),
        "string": _quoted(ml.STRING),
        "char": _quoted(ml.CHAR),
        "true": maker(forms.TRUE),
        "false": maker(forms.FALSE),
        "underscore": lambda span: _named("_", span),
        "pattern_infix": lambda _, token: _PATTERN_OPERATORS[token.text],
        "constructor_pattern": maker(forms.ROW),
        "alias": _alias,
        "range": maker(ml.RANGE),
        "raised": maker(ml.RAISED),
    }
