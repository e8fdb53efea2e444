"""`Derivation`, the object that `hastype.derive` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hastype.render.trees import Tree


class Derivation:
    """What `derive` gives. It prints as a tree, and draws itself in a notebook."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    def __repr__(self) -> str:
        from hastype.render.text import as_text

        return as_text(self._tree, 100)

    def _repr_html_(self) -> str:
        from hastype.render.markup import figures

        return figures([self._tree])
