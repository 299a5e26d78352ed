"""GraphML, as networkx, igraph and Gephi write it."""

import io
import re
from collections import Counter
from typing import Any

from netrecon._support import amounts
from netrecon._support.messages import all_at_once, listing, option, quote
from netrecon.errors import InputError
from netrecon.files.link_totals import Link
from netrecon.files.tables import Column


def is_graphml(data: Any) -> bool:
    if not isinstance(data, bytes):
        return False
    start = _as_utf8(data[:20_000])
    return start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<graphml" in start


def _as_utf8(data: bytes) -> bytes:
    """Recode UTF-16. An editor that saved it so may have left the declaration as it was."""
    if not data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data
    return re.sub(r"^<\?xml.*?\?>", "", data.decode("utf-16", "replace")).encode()


def read_graphml(data: bytes, amount: Column, notices: list[str]) -> tuple[list[str], list[Link]]:
    """Return the banks and the links. ``amount`` names the attribute that holds the amounts."""
    import networkx as nx

    try:
        reader = nx.GraphMLReader()
        graph = next(reader(path=io.BytesIO(_as_utf8(data))))
        keys, values = reader.find_graphml_keys(reader.xml)
    except Exception as error:  # Parsers raise many kinds for a damaged file.
        cause = str(error) or "it holds no graph in the GraphML namespace"
        raise InputError(f"The file is not valid GraphML: {cause}.") from error
    graphs = sum(element.tag.rpartition("}")[2] == "graph" for element in reader.xml.iter())
    edges = sum(element.tag.rpartition("}")[2] == "edge" for element in reader.xml.iter())
    if graphs > 1 and edges > graph.number_of_edges():
        notices.append(
            f"The file holds {graphs:,} graphs. Only the first was read, which has "
            f"{graph.number_of_edges():,} of the {edges:,} links."
        )
    defaults = {keys[k]["name"]: x for k, x in values.items() if keys[k]["for"] != "node"}
    return graph_links(graph, _names(graph, notices), amount, defaults)


def graph_links(
    graph: Any, names: dict[Any, str], amount: Column, defaults: dict[str, Any]
) -> tuple[list[str], list[Link]]:
    """Return the banks and the links of a networkx graph, given each node's name."""
    if not graph.is_directed():
        raise InputError("The graph is undirected, so it does not say who lends to whom.")
    wanted = ["exact_amount", "amount", "weight"] if amount is None else [str(amount)]

    def link(edge: tuple[Any, Any, dict[str, Any]]) -> Link:
        lender, borrower = names[edge[0]], names[edge[1]]
        held = {str(key).casefold(): value for key, value in (defaults | edge[2]).items()}
        # igraph writes a blank for an attribute that only other links have.
        value = next((x for key in wanted if (x := held.get(key.casefold(), "")) != ""), None)
        what = f"The amount from {quote(lender)} to {quote(borrower)}"
        if value is None:
            raise InputError(f"{what} is missing. Name its attribute with {option('amount')}.")
        return lender, borrower, amounts.to_decimal(str(value), what)

    return list(names.values()), all_at_once(link, graph.edges(data=True))


def _names(graph: Any, notices: list[str]) -> dict[str, str]:
    """Return each node's name. Where a program has numbered the nodes, it is in an attribute."""
    names = {node: node for node in graph}
    if not all(re.fullmatch(r"[nv]?\d+", node) for node in graph):
        return names
    held = {node: {k.casefold(): x for k, x in own.items()} for node, own in graph.nodes(data=True)}
    key = next((k for k in ("name", "label", "id") if any(k in own for own in held.values())), None)
    if key is None:
        return names
    for node, own in held.items():
        value = own.get(key, "")
        names[node] = (f"{value:.15g}" if isinstance(value, float) else str(value).strip()) or node
    if unnamed := [node for node, own in held.items() if own.get(key, "") == ""]:
        notices.append(f"These nodes have no {key}, and keep their ids: {listing(unnamed)}.")
    if repeated := [name for name, count in Counter(names.values()).items() if count > 1]:
        raise InputError(f"Several nodes have the same {key}: {listing(repeated)}.")
    return names
