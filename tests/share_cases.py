"""Seeded, invented instances for the tests of exact shares."""

import random


def alike(values, agents, **fields):
    """`agents` agents with the same additive `values` for single goods."""
    goods = {f"g{j}": worth for j, worth in enumerate(values)}
    people = {f"a{i}": {"values": goods, **fields} for i in range(agents)}
    return {"goods": dict.fromkeys(goods, 1), "agents": people}


def estate(seed, agents, goods, floats=False):
    chance = random.Random(seed)
    common = [chance.uniform(1, 2000 / goods) for _ in range(goods)]

    def values():
        own = (worth * chance.uniform(0.8, 1.2) for worth in common)
        return {f"g{j}": worth if floats else round(worth) for j, worth in enumerate(own)}

    people = {f"a{i}": {"values": values()} for i in range(agents)}
    return {"goods": {f"g{j}": 1 for j in range(goods)}, "agents": people}


def food_bank(seed, agents, goods, copies, limits=False, top=30):
    """Three falling steps per good; with `limits`, a cap and two groups that overlap."""
    chance = random.Random(seed)
    stock = {f"g{j}": chance.randint(copies // 2, copies) for j in range(goods)}

    def steps(count):
        worths = sorted(chance.sample(range(1, top), 3), reverse=True)
        return [[worth, chance.randint(1, max(2, count // agents))] for worth in worths]

    people = {f"a{i}": {"values": {g: steps(n) for g, n in stock.items()}} for i in range(agents)}
    data = {"goods": stock, "agents": people}
    if limits:
        names, each = list(stock), sum(stock.values()) // agents
        data["max_goods"] = max(1, each * chance.randint(6, 12) // 10)
        data["groups"] = [
            {"name": f"group {j}", "goods": names[j : j + 2], "max": chance.randint(1, each + 1)}
            for j in (0, 1)
        ]
    return data


def rescaled(data, scale):
    """`data` with every stated value passed through `scale`, which must keep their order."""

    def steps(stated):
        if not isinstance(stated, list):
            return scale(stated)
        return [[scale(s[0]), s[1]] if isinstance(s, list) else scale(s) for s in stated]

    def agent(own):
        own = dict(own)
        if isinstance(own.get("values"), dict):
            own["values"] = {good: steps(stated) for good, stated in own["values"].items()}
        if "needs" in own:
            own["needs"] = [{**need, "value": scale(need["value"])} for need in own["needs"]]
        if "roles" in own:
            own["roles"] = [{good: scale(w) for good, w in role.items()} for role in own["roles"]]
        if "max_value" in own:
            own["max_value"] = scale(own["max_value"])
        return own

    return {**data, "agents": {name: agent(own) for name, own in data["agents"].items()}}
