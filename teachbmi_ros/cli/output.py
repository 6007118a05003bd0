"""What commands share: the `--json` flag, checked numbers, and printing."""

import argparse
import json
import math
from collections.abc import Callable, Mapping
from typing import Any


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def integer_from(lowest: int) -> Callable[[str], int]:
    """An argparse type for whole numbers of at least `lowest`."""

    def integer(text: str) -> int:
        if int(text) < lowest:
            raise argparse.ArgumentTypeError(f"{text} is too small; give {lowest} or more")
        return int(text)

    return integer


def print_result(arguments: argparse.Namespace, result: Mapping[str, Any], text: str) -> None:
    """Standard output holds the result alone; progress and warnings go to standard error."""
    print(json.dumps(_plain(result), allow_nan=False) if arguments.json else text)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
