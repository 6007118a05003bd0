"""Builds stand-ins of makers' interface packages, once, into a cache outside the product.

Their package.xml files are written only there, so that colcon never finds them in a workspace.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_MEND = Path(__file__).parents[3] / "teachbmi_msgs" / "drop_missing_includes.cmake"
_CMAKE = """cmake_minimum_required(VERSION 3.20)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package({needs} REQUIRED)
file(GLOB interfaces RELATIVE "${{CMAKE_CURRENT_SOURCE_DIR}}" msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces({name} ${{interfaces}} DEPENDENCIES {needs})
include("{mend}")
ament_package()
"""
_MANIFEST = """<package format="3">
  <name>{name}</name><version>0.0.0</version><description>Stand-in for tests</description>
  <maintainer email="nobody@example.org">teachbmi_ros</maintainer><license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""


def barrett_environment():
    """The variables with which a process finds `wam_msgs` and `wam_srvs`."""
    return _environment("barrett", {"wam_msgs": "std_msgs", "wam_srvs": "sensor_msgs"}, os.environ)


def gripper_environment(environment):
    """Those with which one in this environment also finds `bhand_srvs` and `control_msgs`."""
    return _environment(
        "grippers", {"bhand_srvs": "std_msgs", "control_msgs": "std_msgs"}, environment
    )


def tf2_environment():
    """Those with which a process finds `tf2_msgs`."""
    return _environment("tf2", {"tf2_msgs": "geometry_msgs"}, os.environ)


def _environment(folder, packages, environment):
    sources = Path(__file__).with_name(folder)
    definitions = b"".join(path.read_bytes() for path in sorted(sources.glob("*/*/*")))
    key = hashlib.sha256(definitions + f"{sys.prefix}{sys.version}{_CMAKE}".encode()).hexdigest()
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = caches / "teachbmi_ros-tests" / f"{folder}-{key[:12]}"
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (cache / "built").exists():
            with ThreadPoolExecutor() as pool:
                list(pool.map(lambda name: _build(sources / name, packages[name], cache), packages))
            (cache / "built").touch()
    python_folder = next((cache / "install").glob(f"**/{min(packages)}/__init__.py")).parents[1]
    return {
        "PYTHONPATH": _ahead_of("PYTHONPATH", python_folder, environment),
        "LD_LIBRARY_PATH": _ahead_of("LD_LIBRARY_PATH", cache / "install" / "lib", environment),
    }


def _ahead_of(variable, folder, environment=os.environ):
    return os.pathsep.join(filter(None, [str(folder), environment.get(variable)]))


def _build(definitions, needs, cache):
    name = definitions.name
    source, build = cache / name, cache / f"{name}-build"
    shutil.copytree(definitions, source, dirs_exist_ok=True)
    cmake_lists = _CMAKE.format(name=name, needs=needs, mend=_MEND)
    (source / "CMakeLists.txt").write_text(cmake_lists)
    (source / "package.xml").write_text(_MANIFEST.format(name=name))
    environment = os.environ | {
        "PATH": _ahead_of("PATH", Path(sys.executable).parent),
        "AMENT_PREFIX_PATH": _ahead_of("AMENT_PREFIX_PATH", sys.prefix),
        "CMAKE_PREFIX_PATH": _ahead_of("CMAKE_PREFIX_PATH", sys.prefix),
    }
    options = [
        f"-DCMAKE_INSTALL_PREFIX={cache / 'install'}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DBUILD_TESTING=OFF",
        "-Wno-dev",
    ]
    for step in (["-S", source, "-B", build, *options], ["--build", build], ["--install", build]):
        done = subprocess.run(["cmake", *step], env=environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"Cannot build the stand-in {name}:\n{done.stdout}{done.stderr}")
    shutil.rmtree(build)
