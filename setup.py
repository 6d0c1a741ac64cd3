"""What pyproject.toml cannot say: how the C is built, and the pictures' place in a wheel."""

import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.egg_info import egg_info
from setuptools.errors import BaseError, CCompilerError, CompileError

# A free-threaded Python has no stable ABI, so its wheel serves that one version.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
# The compiler for a machine that has none. Its minor releases are not compatible.
ZIG = "ziglang~=0.17.1"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
LIBRARY_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


def files(folder, pattern):
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


KERNELS = Extension(
    "vgaquant.kernels._loops",
    sources=files("vgaquant/kernels", "*.c"),
    depends=files("vgaquant/kernels", "*.h"),
    define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
    # With -O2 or -fwrapv, which Pythons are built with, few loops become vectors.
    extra_compile_args=["-O3", "-fno-wrapv"],
    py_limited_api=STABLE_ABI,
    optional=True,
)
# A plain library for ctypes, so it needs nothing of Python's.
CPU = Extension(
    "vgaquant.dos.cpu._pc",
    sources=files("vgaquant/dos", "*.c"),
    depends=files("vgaquant/dos", "*.h"),
    extra_compile_args=["-O2", "-g0", "-fvisibility=hidden"],
    optional=True,
)


def python_linking(folders):
    """The linker's flags for an extension module."""
    if sys.platform == "win32":
        version = "3" if STABLE_ABI else f"3{sys.version_info.minor}t"
        return [*(f"-L{folder}" for folder in folders), f"-lpython{version}"]
    return ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []


def on_all_cores(compile_files):
    """setuptools compiles an extension's files one after another."""

    def compile_each(sources, **options):
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda source: compile_files([source], **options)[0], sources))

    return compile_each


def find_zig(folder):
    """Return the path of Zig, installing it in `folder` if need be, or None.

    As a build requirement it would stop the whole install wherever it cannot be had.
    """
    # Leave the isolated build environment, which hides pip and all else that is installed.
    outside = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    python = sys.executable

    def locate(package):
        program = f"import {package}; print({package}.__path__[0], end='')"
        return subprocess.run([python, "-c", program], env=outside, capture_output=True).stdout

    if installed := locate("ziglang"):
        return shutil.which("zig", path=os.fsdecode(installed))
    if not locate("pip"):  # as under uv
        subprocess.run([python, "-m", "venv", folder / "venv"], env=outside)
        python = shutil.which("python", path=folder / "venv" / SCRIPTS) or python
    install = ["install", "--only-binary=:all:", "--no-user", "--target", folder / "zig", ZIG]
    subprocess.run([python, "-m", "pip", *install], env=outside)
    return shutil.which("zig", path=folder / "zig" / "ziglang")


class Build(build_ext):
    """Builds with this machine's compiler, or with Zig if it has none that works."""

    def build_extensions(self):
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            self.scratch = Path(folder)
            self.zig = None if self.compiler_works() else find_zig(self.scratch)
            self.compiler.compile = on_all_cores(self.compiler.compile)
            super().build_extensions()

    def compiler_works(self):
        source = self.scratch / "trial.c"
        source.write_text("#include <setjmp.h>\n#include <string.h>\nint trial;\n")
        try:
            objects = self.compiler.compile([str(source)], output_dir=str(self.scratch))
            self.compiler.link_shared_object(objects, str(self.scratch / "trial.so"))
        except (BaseError, CCompilerError, OSError):
            return False
        return True

    def build_extension(self, extension):
        if self.zig:
            self.build_with_zig(extension)
            return
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = []
        super().build_extension(extension)

    def build_with_zig(self, extension):
        output = Path(self.get_ext_fullpath(extension.name))
        output.parent.mkdir(parents=True, exist_ok=True)
        # Zig would otherwise build for this very processor, and a wheel may travel.
        command = [self.zig, "cc", "-shared", "-fPIC", "-mcpu=baseline", "-DVGAQUANT_ZIG", "-s"]
        command += [*extension.extra_compile_args, *extension.sources, "-o", output]
        if extension is KERNELS:
            command += [f"-D{name}={value}" for name, value in extension.define_macros]
            command += [f"-I{folder}" for folder in self.include_dirs]
            command += python_linking(self.library_dirs)
        cache = {
            "ZIG_GLOBAL_CACHE_DIR": str(self.scratch),
            "ZIG_LOCAL_CACHE_DIR": str(self.scratch),
        }
        try:
            subprocess.run(command, env=os.environ | cache, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise CompileError(error) from error

    def get_ext_filename(self, name):
        if CPU.name.endswith(name):  # it is asked by the full name, and by the last part
            return str(Path(*name.split("."))) + LIBRARY_SUFFIX
        return super().get_ext_filename(name)

    def get_export_symbols(self, extension):
        return [] if extension is CPU else super().get_export_symbols(extension)

    def get_libraries(self, extension):
        return [] if extension is CPU else super().get_libraries(extension)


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
    include_package_data=False,  # a wheel needs no C
    package_data={
        "vgaquant": ["py.typed"],
        "vgaquant.assets": ["*.com", "*.png"],
        "": ["*.asm", "*.pyi", "*.txt"],
    },
    ext_modules=[KERNELS, CPU],
    cmdclass={"build_ext": Build} | ({} if STABLE_ABI else {"egg_info": WithoutPygame}),
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
