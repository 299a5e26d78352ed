"""The part of the Sphinx extension that lets a link land on any named place of any page."""

import re
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

_OPENING = re.compile(r"""<a (?:id|name)=["']([\w-]+)["']>""")


class NamePlaces(SphinxTransform):
    """Let ``page.md#name`` lead to ``<a id="name"></a>`` or to ``(name)=``, as to a heading.

    MyST knows only a page's headings, and warns of a link to anything else.
    """

    default_priority = 500  # After labels have found their places, and before links are resolved.

    def apply(self, **_: Any) -> None:
        page = self.document
        places = {name: page.nameids[name] for name, is_label in page.nametypes.items() if is_label}
        for tag in list(page.findall(nodes.raw)):
            if opening := _OPENING.fullmatch(tag.astext()):
                places[opening[1]] = opening[1]
                closing = tag.next_node(descend=False, siblings=True)
                if closing and closing.astext() == "</a>":
                    # LaTeX can link to a target, unless a heading comes straight after it.
                    tag.replace_self(nodes.target(ids=[opening[1]]))
                    closing.replace_self(nodes.inline())
        # MyST looks in this one dictionary, from this page and from the others.
        known = self.env.metadata[self.env.docname].get("myst_slugs", {})
        for name, place in places.items():
            known.setdefault(name, (None, place, name))
