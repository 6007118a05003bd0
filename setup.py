import re
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup

sys.path.insert(0, str(Path(__file__).resolve().parent / "build_support"))

from interfaces import BuildInterfaces
from requirement_files import read_requirements

NAME = "teachbmi_ros"
SHARED = [file for folder in ("launch", "config", "urdf") for file in Path(folder).rglob("*.*")]

setup(
    name=NAME,
    version=re.findall(r"<version>(.*)</version>", Path("package.xml").read_text())[0],
    description="Teach a robot by watching it: error-related potentials in the EEG as reward.",
    license="Apache-2.0",
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={"": ["*.pyi", "py.typed", "*.xml", "*.css", "*.html", "static/*"]},
    install_requires=read_requirements("run") + read_requirements("ros"),
    extras_require={"gymnasium": read_requirements("gymnasium")},
    entry_points={"console_scripts": ["teachbmi = teachbmi_ros.cli.main:main"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"lib/{NAME}", ["resource/node"]),
        *((f"share/{NAME}/{f.parent}", [str(f)]) for f in SHARED if f.suffix != ".pyc"),
    ],
    # It has no sources of its own: it marks the wheel as compiled, and has build_ext run.
    ext_modules=[Extension(f"{NAME}._interfaces", sources=[])],
    cmdclass={"build_ext": BuildInterfaces},
    zip_safe=False,
)
