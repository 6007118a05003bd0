"""Builds teachbmi_msgs with CMake and installs it with the Python package, by pip or colcon."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import prerequisites
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parents[1] / "teachbmi_msgs"


class BuildInterfaces(build_ext):
    def run(self) -> None:
        prerequisites.check()
        work = Path(self.build_temp).resolve()
        staging = work / "interfaces"
        shutil.rmtree(staging, ignore_errors=True)
        _cmake(work / "cmake", staging)
        package = next(staging.rglob("teachbmi_msgs/__init__.py")).parent
        files = [
            *staging.glob("lib/*.so"),
            *staging.glob("share/**/*"),
            *staging.glob("include/**/*"),
        ]
        editable = getattr(self, "editable_mode", False)
        if self.inplace or editable:
            # Nothing generated goes into the checkout.
            files += package.rglob("*")
        else:
            shutil.copytree(package, Path(self.build_lib, package.name), dirs_exist_ok=True)
        self.distribution.data_files += [
            (str(file.parent.relative_to(staging)), [str(file)]) for file in files if file.is_file()
        ]
        if editable:
            # setuptools leaves data files out of an editable wheel unless it is told.
            self.run_command("install_data")

    def get_outputs(self) -> list:
        return [str(file) for file in Path(self.build_lib, "teachbmi_msgs").rglob("*.*")]

    def get_output_mapping(self) -> dict:
        return {}


def _cmake(build: Path, staging: Path) -> None:
    prefixes = os.pathsep.join(
        filter(None, [*_ros_prefixes(), os.environ.get("CMAKE_PREFIX_PATH")])
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    environment = os.environ | {"AMENT_PREFIX_PATH": prefixes, "CMAKE_PREFIX_PATH": prefixes}
    cmake = shutil.which("cmake") or shutil.which("cmake", path=path)
    if cmake is None:
        sys.exit("teachbmi_ros needs CMake. Install it: pip install -r requirements/build.txt")
    # pip builds in a new environment each time, whose paths an old cache would not know.
    cache = build / "CMakeCache.txt"
    if cache.exists() and _ros_prefixes()[0] not in cache.read_text():
        shutil.rmtree(build)
    options = [
        f"-DCMAKE_INSTALL_PREFIX={staging}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DBUILD_TESTING=OFF",
        "-Wno-dev",
    ]
    jobs = str(len(os.sched_getaffinity(0)))
    for step in (
        ["-S", SOURCE, "-B", build, *options],
        ["--build", build, "--parallel", jobs],
        ["--install", build],
    ):
        subprocess.run([cmake, *map(str, step)], env=environment, check=True)


def _ros_prefixes() -> list:
    """The prefix of the ROS whose Python tools are importable: wheels, or a sourced install."""
    found = importlib.util.find_spec("ament_package")
    folders = Path(found.origin).parents if found and found.origin else []
    own = [str(folder) for folder in folders if (folder / "share" / "ament_cmake").is_dir()]
    prefixes = own[:1] + os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    if not any(prefixes):
        sys.exit(
            "teachbmi_ros finds no ROS 2 to build its messages with. Source a Jazzy install, or "
            "in a new venv: pip install -r requirements/build.txt -r requirements/ros.txt"
        )
    return prefixes
