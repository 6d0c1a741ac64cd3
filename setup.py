"""What pyproject.toml cannot say: the optional C kernels, and the pictures' place in a wheel."""

import sysconfig
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.egg_info import egg_info

# A free-threaded Python has no stable ABI, so its wheel serves that one version.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")


def kernel_files(pattern):
    return sorted(path.as_posix() for path in Path("vgaquant/kernels").glob(pattern))


class OptimisedBuild(build_ext):
    def build_extension(self, extension):
        if self.compiler.compiler_type != "msvc":
            # With -O2 or -fwrapv, which Pythons are built with, few loops become vectors.
            extension.extra_compile_args = ["-O3", "-fno-wrapv"]
        super().build_extension(extension)


class WithoutPygame(egg_info):
    """pygame has no wheels for a free-threaded Python, and no marker can name one."""

    def run(self):
        needs = self.distribution.install_requires
        needs = [need for need in needs if not need.startswith("pygame")]
        self.distribution.install_requires = self.distribution.metadata.install_requires = needs
        super().run()


setup(
    packages=[*find_packages(include=["vgaquant*"]), "vgaquant.assets"],
    package_dir={"vgaquant.assets": "assets"},
    package_data={
        "vgaquant": ["py.typed"],
        "vgaquant.assets": ["*.com", "*.png"],
        "": ["*.asm", "*.pyi", "*.txt"],
    },
    ext_modules=[
        Extension(
            "vgaquant.kernels._loops",
            sources=kernel_files("*.c"),
            depends=kernel_files("*.h"),
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
            py_limited_api=STABLE_ABI,
            optional=True,
        )
    ],
    cmdclass={"build_ext": OptimisedBuild} | ({} if STABLE_ABI else {"egg_info": WithoutPygame}),
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
