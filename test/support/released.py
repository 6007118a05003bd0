"""What release 0.1.0 offered to users, and whether today's code still offers it.

The fixture was read from that release by `support.surface`. Never regenerate it.
"""

import ast
from pathlib import Path

import yaml

RELEASED = yaml.safe_load((Path(__file__).parents[1] / "fixtures/surface-0.1.0.yaml").read_text())


def losses(then, now, where=""):
    """What `now` lacks of `then`, a line each. Additions are no loss.

    Mappings and lists may grow, except a list called `needs`, which may only shrink. Text in
    parentheses is a signature. Any other value must stay as it is.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        found = [f"{where}/{key} is gone" for key in then if key not in now]
        for key in then:
            if key in now:
                found += losses(then[key], now[key], f"{where}/{key}")
        return found
    if isinstance(then, list) and isinstance(now, list):
        if where.endswith("/needs"):
            return [f"{where}: {item} is newly required" for item in now if item not in then]
        return [f"{where}: {item} is gone" for item in then if item not in now]
    if _is_signature(then) and _is_signature(now):
        kept = _takes_the_same_calls(then, now)
    elif isinstance(now, str):
        # A flag that took one value may come to take several.
        kept = then in (now, now.replace("takes +", "takes 1"))
    else:
        kept = then == now
    return [] if kept else [f"{where} was {then}, and is {now}"]


def json_keys(value, path=""):
    """Every key as a path, such as `runs[].reached[].action`."""
    if isinstance(value, list):
        return sorted({key for item in value for key in json_keys(item, f"{path}[]")})
    if not isinstance(value, dict):
        return []
    paths = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
    return sorted({*paths, *(key for at, item in paths.items() for key in json_keys(item, at))})


def lost_json_keys(command, result):
    return losses(RELEASED["json"][command], json_keys(result), command)


def _is_signature(value):
    return isinstance(value, str) and value.startswith("(")


def _takes_the_same_calls(then, now):
    (old_order, old), (new_order, new) = _parameters(then), _parameters(now)
    return (
        new_order[: len(old_order)] == old_order
        and all(name in new and default in (None, new[name]) for name, default in old.items())
        and all(default is not None for name, default in new.items() if name not in old)
    )


def _parameters(signature):
    """The positional names in order, and each name's default as text; None if it is required."""
    parsed = ast.parse(f"def f{signature}: ...").body[0].args
    order = [each.arg for each in (*parsed.posonlyargs, *parsed.args)]
    names = order + [each.arg for each in parsed.kwonlyargs]
    defaults = [None] * (len(order) - len(parsed.defaults)) + parsed.defaults + parsed.kw_defaults
    described = {name: at and ast.unparse(at) for name, at in zip(names, defaults, strict=True)}
    stars = {"*": parsed.vararg, "**": parsed.kwarg}
    return order, described | {star: "" for star, present in stars.items() if present}
