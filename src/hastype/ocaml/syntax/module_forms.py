"""The forms of OCaml's modules, each as `ocaml/modules.rules` writes it.

A *phrase* is something written: a module, a module type, or the items of either. A *signature*
is what the rules find for it, and lists *components*.
"""

from dataclasses import dataclass, field

from hastype.engine.terms import Form, LogicVar, Node, Term, form
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.forms import FEATURES
from hastype.syntax import forms, sequences
from hastype.syntax.forms import LABEL, NAME, TERM, TYPE

PHRASE, DECLARATION = "module phrase", "written declaration"
SIGNATURE, COMPONENT, MODULE, DATATYPE = "signature", "component", "module", "declared type"

ROOTS = {
    **dict.fromkeys(("m", "mt", "it", "its"), PHRASE),
    "w": DECLARATION,
    "S": SIGNATURE,
    "d": COMPONENT,
    "P": MODULE,
    "δ": DATATYPE,
}


def _form(name: str, sort: str, *slots: str) -> Form:
    new = forms.word(name, sort, slots)
    FEATURES[new] = "modules"
    return new


LET_ITEM = _form("let_item", TERM, PHRASE, TERM)
EXPORTS = _form("exports", TERM, sequences.sort_of_sequence(NAME))
UNREAD = _form("unread", TERM, TERM)
EXPORTING = _form("exporting", TYPE, SIGNATURE)

NAMED = _form("named", PHRASE, LABEL)
STRUCTURE = _form("structure", PHRASE, PHRASE)
SPECIFICATION = _form("specification", PHRASE, PHRASE)
ABSTRACT = _form("over", PHRASE, LABEL, PHRASE, PHRASE)
OVER_UNIT = _form("over_unit", PHRASE, PHRASE)
APPLY = _form("apply_to", PHRASE, PHRASE, PHRASE)
ASCRIBE = _form("ascribe", PHRASE, PHRASE, PHRASE)
TYPE_OF = _form("module_type_of", PHRASE, PHRASE)
WITH_TYPE = _form("with_type", PHRASE, PHRASE, DECLARATION)
WITH_MODULE = _form("with_module", PHRASE, PHRASE, LABEL, PHRASE)
WITHOUT = _form("without", PHRASE, PHRASE, LABEL)

NO_ITEMS = _form("no_items", PHRASE)
FOLLOWED = _form("followed", PHRASE, PHRASE, PHRASE)
DEFINE = _form("definition", PHRASE, TERM)
DECLARE = _form("declaration", PHRASE, DECLARATION)
MODULE_IS = _form("module_is", PHRASE, LABEL, PHRASE)
MODULE_HAS = _form("module_has", PHRASE, LABEL, PHRASE)
MODULE_TYPE_IS = _form("module_type_is", PHRASE, LABEL, PHRASE)
OPEN = _form("open_module", PHRASE, PHRASE)
INCLUDE = _form("include_module", PHRASE, PHRASE)
INCLUDE_TYPE = _form("include_type", PHRASE, PHRASE)
LOCAL = _form("local_item", PHRASE, PHRASE)

SIG = _form("sig", SIGNATURE, sequences.sort_of_sequence(COMPONENT))
FUNCTOR = _form("functor", SIGNATURE, MODULE, SIGNATURE)
GENERATIVE = _form("generative", SIGNATURE, SIGNATURE)
PATH = _form("module_at", SIGNATURE, MODULE)
JOINED = _form("joined", SIGNATURE, SIGNATURE, SIGNATURE)
HIDDEN = _form("not_exported", SIGNATURE, SIGNATURE)
INCLUDED = _form("included", SIGNATURE, SIGNATURE)

VAL = _form("val", COMPONENT, NAME, TYPE)
EXTERNAL = _form("external", COMPONENT, NAME, TYPE, LABEL)
TYPE_ITEM = _form("type", COMPONENT, LABEL, DATATYPE)
EXCEPTION = _form("exn", COMPONENT, LABEL, TYPE)
SUBMODULE = _form("module", COMPONENT, LABEL, MODULE)
ALIAS = _form("module_alias", COMPONENT, LABEL, MODULE)
MODULE_TYPE = _form("module_type", COMPONENT, LABEL, MODULE)
VERBATIM = _form("verbatim", COMPONENT, COMPONENT, LABEL)
RECENT = _form("recent", COMPONENT, COMPONENT)

OPTIONS = form("optional arguments", TYPE, (LABEL, TYPE))
"""In a signature, the text of a library value's optional arguments, and the rest of its type."""

_HOLDERS = {sort: form(f"a {sort}", sort) for sort in (DECLARATION, MODULE, DATATYPE)}


def holding(sort: str, value: object, *unknowns: LogicVar) -> Node:
    """A term for a Python object, which is its first argument. It equals only itself.

    The `unknowns` are those inside the object, so that an environment with the term reaches them.
    """
    node = Node(_HOLDERS[sort], (value, *unknowns))
    node.ground = not unknowns
    return node


@dataclass(eq=False)
class Written:
    """A declaration as it stands in `text`, under the locally abstract types `outer`."""

    item: items.Types | items.NewException | items.Value
    text: str = ""
    outer: dict[str, LogicVar] = field(default_factory=dict)


def items_of(chain: Term) -> list[Node]:
    found = []
    while chain.form is FOLLOWED:
        first, chain = chain.args
        found.append(first)
    return found


def let_of(definition: Node) -> Node:
    """The `let` of a `DEFINE`. Its body lists the names that it exports."""
    term: Node = definition.args[0]
    return term.args[0] if term.form is UNREAD else term


def defined_by(item: Node) -> list[str]:
    """The values that an item of a structure defines by `let`."""
    return sequences.items(let_of(item).args[-1].args[0]) if item.form is DEFINE else []
