"""Reads the lists in requirements/."""

from pathlib import Path


def read_requirements(name: str) -> list:
    text = (Path(__file__).resolve().parents[1] / "requirements" / f"{name}.txt").read_text()
    return [line for line in text.splitlines() if line and not line.startswith("#")]
