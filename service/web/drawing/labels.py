"""What to call an element or a link on a page."""

from weakref import WeakKeyDictionary

from evacflow.network import Network

_known: WeakKeyDictionary[Network, list[str]] = WeakKeyDictionary()


def element_names(network: Network) -> list[str]:
    """Each element's own name, else the streets that meet there, else nothing."""
    if network not in _known:
        links = network.links
        streets: dict[int, dict[str, None]] = {}
        for name, tail, head in zip(links.name, links.tail.tolist(), links.head.tolist(), strict=True):
            if name:
                streets.setdefault(tail, {})[name] = None
                streets.setdefault(head, {})[name] = None
        _known[network] = [
            name or " / ".join(list(streets.get(at, ()))[:2]) for at, name in enumerate(network.elements.name)
        ]
    return _known[network]


def element_label(network: Network, id: str) -> str:
    """The element's name, or its id when it has none."""
    return element_names(network)[network.elements.index[id]] or id


def link_label(network: Network, id: str) -> str:
    """The link's street, or its two ends when it has none."""
    links, at = network.links, network.links.index[id]
    ends = (element_label(network, network.elements.id[end[at]]) for end in (links.tail, links.head))
    return links.name[at] or " → ".join(ends)
