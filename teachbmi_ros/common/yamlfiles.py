"""YAML as people save it: fixed where the meaning is plain, and else refused with its line."""

import contextlib
import re
from pathlib import Path
from typing import Any

import yaml

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.common.textfiles import UNDECODED, decode_unicode

_MAX_BYTES = 2**20
_MAX_VALUES = 100_000
_MAX_DEPTH = 32
_QUOTED = re.compile(r"""((?<!\w)(?:"(?:[^"\\\n]|\\.){0,999}"|'[^'\n]{0,999}'))""")
# What word processors, chat programs and web pages put in place of plain characters. They are
# fixed only where YAML's syntax has them, so that a dash inside a path stays as it is.
_SPACE = "[\t\u00a0\u2002-\u200a\u202f\u3000]"
_DASH = "[\u2010-\u2014\u2212]"
_BEFORE_VALUE = r"((?:^|: |[\[{,]|^ *- ) {0,99})"
_TYPOGRAPHY = [
    (re.compile(pattern, re.MULTILINE), plain)
    for pattern, plain in (
        ("[\u200b\u2060\ufeff\u00ad\u200e\u200f]", ""),
        (rf"(?<![^\s:,\[{{-]){_SPACE}|{_SPACE}(?![^\s:,#\]}}])", " "),
        (r"^( *[\w.]+)" "\uff1a ?", r"\1: "),
        (rf"^( *){_DASH}[^\S\n]", r"\1- "),
        (rf"{_BEFORE_VALUE}{_DASH}(?=[\d.])", r"\1-"),
        (_BEFORE_VALUE + "[\u201c\u201d\u201e]([^\u201c\u201d\n]{0,999})[\u201c\u201d]", r'\1"\2"'),
        (_BEFORE_VALUE + "[\u2018\u2019\u201a]([^\u2018\u2019\n]{0,999})[\u2018\u2019]", r"\1'\2'"),
    )
]
_ADVICE = {
    "escape": "Put a path with backslashes in single quotes.",
    "mapping values are not allowed": "Check the indentation, and a space after each colon above.",
    "could not find expected ':'": "Write `key: value`, with a space after the colon.",
    "constructor for the tag": "Remove the tag that begins with `!`.",
    "special characters": "Remove that control character.",
}


def compose_yaml(content: bytes, source: str) -> yaml.Node | None:
    """The checked nodes of a YAML document, which know their lines; None for an empty one."""
    _check_size(len(content), source)
    # Bytes of an unknown code page do no harm in a comment; elsewhere they are refused below.
    text = _as_typed(decode_unicode(content), source)
    try:
        documents = [node for node in yaml.compose_all(text, _Loader) if node.value != ""]
    except yaml.YAMLError as error:
        raise _explain(error, text, source) from None
    if len(documents) > 1:
        raise _refusal(documents[1], source, "a second document begins. Remove the `---` above.")
    if documents:
        _check_nodes(documents[0], source)
    return documents[0] if documents else None


def parse_yaml(content: bytes, source: str) -> dict[str, Any]:
    """The mapping at the top of a YAML document; empty for an empty one."""
    root = compose_yaml(content, source)
    try:
        document = root and _Loader("").construct_document(root)
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:
        raise _explain(error, "", source) from None  # The last three: a value unfit for its tag.
    if not isinstance(document, dict | None):
        raise InputError(
            f"{source} holds no keys. Write it as lines of `key: value`, "
            "with a space after the colon."
        )
    return document or {}


def read_yaml(path: Path, what: str) -> dict[str, Any]:
    with contextlib.suppress(OSError):  # Reading it names the cause.
        _check_size(path.stat().st_size, str(path))
    return parse_yaml(read_bytes(path, what), str(path))


class _Loader(yaml.SafeLoader):
    """Safe YAML of bounded depth, in which `010`, `1:30` and `2024-05-17` stay text."""

    _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self._depth > _MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem="nested too deeply", problem_mark=self.get_mark())
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        is_number = tag.endswith((":int", ":float"))
        surprises = is_number and (":" in value or re.fullmatch(r"[-+]?0[\d_]+", value))
        is_text = surprises or tag.endswith((":timestamp", ":value"))
        return self.DEFAULT_SCALAR_TAG if is_text else tag


def _as_typed(text: str, source: str) -> str:
    """Plain characters in place of tabs and typographic ones, except between straight quotes."""
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # The fence of a copied example.
    indents = list(re.finditer(r"^[ \t]+(?=[^\s#])", text, re.MULTILINE))
    tabbed = next((indent for indent in indents if "\t" in indent[0]), None)
    if tabbed and any(indent[0][0] == " " for indent in indents):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(
            f"{source}, line {line}: a tab among indents of spaces could mean any depth. "
            "Indent with spaces."
        )
    parts = _QUOTED.split(re.sub(r"(?m)^\t+", lambda tabs: "    " * len(tabs[0]), text))
    for pattern, plain in _TYPOGRAPHY:
        parts[::2] = [pattern.sub(plain, part) for part in parts[::2]]
    return "".join(parts)


def _check_nodes(root: yaml.Node, source: str) -> None:
    """Walks the document as its aliases expand it, so that a bomb or a loop is cut short."""
    n_values = 0

    def check(node: yaml.Node, depth: int, path: str, lines: dict[str, int]) -> None:
        nonlocal n_values
        n_values += 1
        if n_values > _MAX_VALUES or depth > _MAX_DEPTH:
            raise InputError(
                f"{source} expands to more than {_MAX_VALUES:,} values or "
                f"{_MAX_DEPTH} levels, the limits. Shorten it, or use fewer aliases."
            )
        if isinstance(node, yaml.ScalarNode):
            if UNDECODED in node.value:
                raise _refusal(node, source, "not Unicode text. Save it as UTF-8.")
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                check(item, depth + 1, "", {})
        else:
            for key, value in node.value:
                if not isinstance(key, yaml.ScalarNode):
                    raise _refusal(key, source, "a key must be a name. Remove the brackets.")
                check(key, depth, "", {})
                if key.tag.endswith(":merge"):
                    check(value, depth + 1, "", {})
                    continue
                key.tag = _Loader.DEFAULT_SCALAR_TAG  # `on:` and `1:` are names too.
                # Readers fold case and join sections with dots, so these would collide too.
                name = path + key.value.strip().lower()
                if name in lines:
                    problem = f"{name} is given twice, first on line {lines[name]}. Keep one."
                    raise _refusal(key, source, problem)
                lines[name] = key.start_mark.line + 1
                check(value, depth + 1, f"{name}.", lines)

    check(root, 0, "", {})


def _check_size(n_bytes: int, source: str) -> None:
    if n_bytes > _MAX_BYTES:
        raise InputError(f"{source} is larger than 1 MiB, the limit for YAML. Check the path.")


def _explain(error: Exception, text: str, source: str) -> InputError:
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    advice = next(
        (advice for sign, advice in _ADVICE.items() if sign in problem), "Fix the YAML there."
    )
    place = source
    if isinstance(error, yaml.reader.ReaderError):
        line = text.count("\n", 0, error.position) + 1
        place += f", line {line}"
    elif isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        place += f", line {error.problem_mark.line + 1}"
        if error.context_mark and error.context_mark.line not in (0, error.problem_mark.line):
            problem += f" ({error.context} from line {error.context_mark.line + 1})"
    return InputError(f"{place}: {problem[:200]}. {advice}")


def _refusal(node: yaml.Node, source: str, problem: str) -> InputError:
    return InputError(f"{source}, line {node.start_mark.line + 1}: {problem}")
