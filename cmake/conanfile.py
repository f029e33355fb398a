"""The Conan 2 recipe: conan create cmake -s compiler.cppstd=20"""

import re
from pathlib import Path
from typing import Any, ClassVar

from conan import ConanFile
from conan.tools.build import check_min_cppstd
from conan.tools.cmake import CMake, cmake_layout
from conan.tools.files import copy


class Cardinality(ConanFile):
    name = "cardinality"
    description = "Counts distinct items in a few kilobytes"
    license = ("MIT", "BSD-2-Clause")  # The package holds xxHash's header.
    package_type = "header-library"
    settings = ("os", "arch", "compiler", "build_type")
    options: ClassVar[Any] = {
        "simd": ["flags", "dispatch", "scalar", "sse2", "avx2", "avx512", "neon"]
    }
    default_options: ClassVar[Any] = {"simd": "flags"}
    generators = ("CMakeToolchain",)

    def set_version(self) -> None:
        header = Path(self.recipe_folder).parent / "include" / "cardinality" / "version.hpp"
        self.version = re.findall(r'version = "(.*)"', header.read_text())[0]

    def export_sources(self) -> None:
        for pattern in ("CMakeLists.txt", "LICENSE", "cmake/*.cmake", "include/*"):
            copy(self, pattern, Path(self.recipe_folder).parent, self.export_sources_folder)

    def layout(self) -> None:
        cmake_layout(self)

    def validate(self) -> None:
        check_min_cppstd(self, 20)

    def build(self) -> None:
        CMake(self).configure(
            {"CARDINALITY_BUILD_TESTS": "OFF", "CARDINALITY_BUILD_EXAMPLES": "OFF"}
        )

    def package(self) -> None:
        CMake(self).install()

    def package_id(self) -> None:
        self.info.clear()

    def package_info(self) -> None:
        self.cpp_info.bindirs = []
        self.cpp_info.libdirs = []
        if self.options.simd != "flags":
            self.cpp_info.defines = [f"CARDINALITY_SIMD={self.options.simd}"]
