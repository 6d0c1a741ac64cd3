"""What pyproject.toml cannot say: the optional C kernels, and the pictures' place in a wheel."""

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext


class OptimisedBuild(build_ext):
    def build_extension(self, extension):
        if self.compiler.compiler_type != "msvc":
            extension.extra_compile_args = ["-O3"]  # some Pythons build at -O2: no vectors
        super().build_extension(extension)


setup(
    packages=[*find_packages(include=["vgaquant*"]), "vgaquant.assets"],
    package_dir={"vgaquant.assets": "assets"},
    package_data={"vgaquant": ["py.typed"], "vgaquant.assets": ["*.png"], "": ["*.pyi", "*.asm"]},
    ext_modules=[
        Extension(
            "vgaquant.kernels._loops",
            sources=[
                f"vgaquant/kernels/{name}.c" for name in ("binding", "cut", "histogram", "mapping")
            ],
            depends=["vgaquant/kernels/loops.h"],
            py_limited_api=True,
            optional=True,
        )
    ],
    cmdclass={"build_ext": OptimisedBuild},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
