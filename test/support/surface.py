"""Reads what the product offers, through the doors that users take. It names no private module."""

import argparse
import ast
import importlib.util
import inspect
import json
import os
import re
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from unittest import mock

import teachbmi_ros

ROOT = Path(teachbmi_ros.__file__).parents[1]
_PROTOCOLS = ("__call__", "__len__", "__iter__", "__getitem__", "__enter__")


def python_names():
    line = teachbmi_ros.Line()
    # Attributes that a constructor sets show only on an instance.
    arguments = dict.fromkeys(("Policy", "Bayes", "QLearning", "SelfCalibrating"), (line,))
    arguments |= {"Line": (), "Diamond": (), "Grid": (5, 5), "CommandDecoder": ()}
    found = {"__version__": type(teachbmi_ros.__version__).__name__}
    for name in teachbmi_ros.__all__:
        thing = getattr(teachbmi_ros, name)
        if not inspect.isclass(thing):
            found[name] = _signature(thing)
            continue
        found[name] = _members(thing)
        if name in arguments and not inspect.isabstract(thing):
            found[name]["attributes"] += _public(vars(thing(*arguments[name])))
        found[name]["attributes"] = sorted(set(found[name]["attributes"]))
    return found


def _members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("teachbmi_ros")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    names -= {"model_config", "model_post_init"}
    methods = {
        name: _signature(getattr(cls, name))
        for name in (*_public(names), *(name for name in _PROTOCOLS if name in names))
        if inspect.isroutine(getattr(cls, name, None)) and callable(getattr(cls, name))
    }
    bases = [base.__name__ for base in cls.__mro__[1:] if base not in own]
    bases += [base.__name__ for base in own[1:] if base.__name__ in teachbmi_ros.__all__]
    return {
        **({} if issubclass(cls, Exception) else {"call": _signature(cls)}),
        "is a": [name for name in bases if name[0].isupper() and name != "ABC"],
        "needs": sorted(getattr(cls, "__abstractmethods__", ())),
        "attributes": [name for name in _public(names) if name not in methods],
        "methods": methods,
    }


def _public(names):
    return sorted(name for name in names if not name.startswith("_"))


def _signature(function):
    """Without annotations, and with `...` for a default that is no literal."""

    def plain(parameter):
        default = parameter.default
        if not isinstance(default, bool | int | float | str | tuple | None):
            default = parameter.empty if default is parameter.empty else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    kept = [plain(each) for each in parameters if each.name != "self"]
    return str(inspect.Signature(kept)).replace("=Ellipsis", "=...")


def commands():
    """Each flag with the number of its values and its default, as `python -m` parses them."""
    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, suppress(SystemExit):
        runpy.run_module("teachbmi_ros", run_name="__main__")
    parser = parse.call_args.args[0]
    [choice] = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    found = {name: _flags(each._actions) for name, each in choice.choices.items()}
    return {"teachbmi": _flags([each for each in parser._actions if each is not choice])} | found


def _flags(actions):
    found, places = {"needs": []}, iter(range(1, 99))
    for action in actions:
        names = action.option_strings or [f"argument {next(places)}"]
        takes = f"takes {1 if action.nargs is None else action.nargs}"
        if action.default not in (None, False, "", [], argparse.SUPPRESS):
            takes += f", default {action.default}"
        found |= {name: takes for name in names if action.dest != "help"}
        if action.required:
            found["needs"].append(names[0])
    return found


def settings():
    """Each key's default as JSON."""
    return {key: default for key, _, default in _table_of_settings()}


def _table_of_settings():
    """Key, argument and default, from the code that writes the reference."""
    page = runpy.run_path(str(ROOT / "docs/generate_reference.py"))["current_page"]()
    row = r"^\| `(\S+)` \| `?(\w*)`? \| `?(.*?)`? \|"
    return re.findall(row, page.partition("| Key |")[2], re.M)


def launch_files():
    """ROS's `launch` has no wheel, so the files are read and not run."""
    table, found = _table_of_settings(), {}
    for file in sorted((ROOT / "launch").glob("*.launch.py")):
        tree = ast.parse(file.read_text())
        imported = _imports(tree)
        [call] = [each.value for each in ast.walk(tree) if isinstance(each, ast.Return)]
        given = {each.arg: eval(ast.unparse(each.value), dict(imported)) for each in call.keywords}
        if call.args:
            arguments = list(imported[call.args[0].id])
        elif "names" in given:
            arguments = ["config", *given.pop("names")]
        else:
            free = [name for key, name, _ in table if name and key not in given.get("fixed", ())]
            arguments = ["config", *free]
        found[file.name] = {"arguments": arguments, "needs": given.pop("required", []), **given}
    return found


def _imports(tree):
    """What a file takes from the product. A module that needs `launch` is only read, too."""
    found = {}
    for line in ast.walk(tree):
        if isinstance(line, ast.ImportFrom) and line.module.startswith("teachbmi_ros"):
            source = Path(importlib.util.find_spec(line.module).origin).read_text()
            if re.search(r"^from launch\b", source, re.M):
                module = ast.parse(source)
                _imports(module)
                offered = {getattr(each, "name", ""): each for each in module.body}
                found |= {each.name: offered[each.name] for each in line.names}
            else:
                module = importlib.import_module(line.module)
                found |= {each.name: getattr(module, each.name) for each in line.names}
    return found


def shared_files():
    """Those that the manual tells users to name."""
    files = [*ROOT.glob("config/**/*.yaml"), *ROOT.glob("urdf/*.urdf")]
    return sorted(str(file.relative_to(ROOT)) for file in files)


def interfaces():
    """The fields and constants of each type, in order, as the wire and old bags have them."""
    found = {}
    for file in sorted(ROOT.glob("teachbmi_msgs/*/*.*")):
        lines = [" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines()]
        found[file.name] = "; ".join(filter(None, lines))
    return found


def executables(names, folder):
    """The node that `ros2 run teachbmi_ros node NAME` starts, for each NAME.

    The script says what it would run. One interpreter then runs them all, to spare the imports,
    with a parameter that each node refuses in its own name.
    """
    echo = folder / "python3"
    echo.write_text('#!/bin/sh\necho "$@"\n')
    echo.chmod(0o755)
    env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}
    script, refused = ["sh", ROOT / "resource/node"], ["--ros-args", "-p", "speed:=-1.0"]
    lines = {
        name: subprocess.check_output([*script, name, *refused], env=env, text=True).split()
        for name in names
    }
    command = [sys.executable, "-c", _START_EACH, json.dumps(lines)]
    said = json.loads(subprocess.check_output(command, cwd=folder, timeout=240))
    return {name: re.sub(r"(?s).*parameters of (\w+).*", r"\1", said[name]) for name in names}


_START_EACH = """
import contextlib, io, json, runpy, sys
said = {}
for name, (_, module, *words) in json.loads(sys.argv[1]).items():
    sys.argv, text = [module, *words], io.StringIO()
    with contextlib.redirect_stderr(text), contextlib.redirect_stdout(text):
        try:
            runpy.run_module(module, run_name="__main__", alter_sys=True)
        except (SystemExit, Exception) as ending:
            print(repr(ending))
    said[name] = text.getvalue()
print(json.dumps(said))
"""


def ros_graph(node):
    """Each node that an observing `node` has discovered, with its topics and services."""
    asked = {
        "published": node.get_publisher_names_and_types_by_node,
        "served": node.get_service_names_and_types_by_node,
    }
    found = {"nodes": node.get_node_names()} | {kind: {} for kind in asked}
    for name, namespace in node.get_node_names_and_namespaces():
        for kind, ask in asked.items():
            found[kind] |= {at.lstrip("/"): types[0] for at, types in ask(name, namespace)}
    return found
