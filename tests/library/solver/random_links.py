"""Seeded random scenarios on link networks, as decoded JSON."""

import random


def random_scenario(seed, *, bounded=False, objective="maximum", contraflow=False, size=8):
    """Has zero transit times and capacities, loops, parallel links, element limits and closed links."""
    rng = random.Random(seed)
    ids = [f"e{at}" for at in range(rng.randint(3, size))]
    elements = [_element(rng, id, bounded) for id in ids]
    slowest = rng.choice([0, 1, 3, 3, 5])
    links = []
    for _ in range(rng.randint(len(ids), 3 * len(ids))):
        tail, head = rng.choice(ids), rng.choice(ids)
        for ends in [(tail, head), (head, tail)][: rng.randint(1, 2)]:
            link = {"id": f"l{len(links)}", "from": ends[0], "to": ends[1], "reversible": rng.random() < 0.85}
            links.append(link | {"capacity": rng.randint(0, 6), "transit": rng.randint(0, slowest)})

    rng.shuffle(ids)
    sources = [{"id": ids.pop()} for _ in range(rng.randint(1, max(1, len(ids) // 3 + 1)))]
    sinks = [ids.pop() for _ in range(min(len(ids), rng.choice([0, 1, 1, 1, 2])))]
    shelters = [{"id": id} for id in ids if rng.random() < 0.8]
    horizon = rng.randint(0, 14)
    scale = 8 if objective == "static" else 60
    for source in sources:
        if objective == "quickest" or (bounded and rng.random() < 0.7):
            source["population"] = rng.randint(0, scale)
    for shelter in shelters:
        if bounded and rng.random() < 0.7:
            shelter["storage"] = rng.randint(0, scale // 2)
    return {
        "network": {"units": "steps", "elements": elements, "links": links},
        "sources": sources,
        "sinks": sinks,
        "shelters": "all" if rng.random() < 0.3 else shelters,
        "horizon": horizon if objective == "maximum" else None,
        "objective": objective,
        "priority": rng.choice(["farthest", "farthest", "listed"]),
        "contraflow": contraflow,
        "closed": [link["id"] for link in links if rng.random() < 0.05],
        "capacity_factor": rng.choice([1, 1, 1, 0.5, 1.5]),
        "occupancy": rng.choice([1, 1, 1, 1.5, 3]),
    }


def _element(rng, id, bounded):
    element = {"id": id, "through": rng.random() < 0.9}
    if rng.random() < 0.2:
        element["capacity"] = rng.randint(0, 7)
    if rng.random() < 0.2:
        element["transit"] = rng.randint(0, 2)
    if bounded and rng.random() < 0.4:
        element["storage"] = rng.randint(0, 25)
    return element
