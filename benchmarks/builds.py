"""The kernels as users with other processors, or with no compiler, have them."""

import shlex
import subprocess
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from vgaquant import kernels
from vgaquant.kernels import pure

SOURCES = sorted(Path(kernels.__file__).parent.glob("*.c"))
NO_AVX2 = ("-DVGAQUANT_NO_AVX2",)
NO_VECTORS = ("-DVGAQUANT_NO_VECTORS", "-fno-tree-vectorize")
INTRINSICS_ONLY = (*NO_AVX2, "-fno-tree-vectorize")


def compiled(flags):
    """Build the extension afresh, with GCC's or Clang's flags, and load it beside the real one."""
    compiler = shlex.split(sysconfig.get_config_var("LDSHARED"))
    with TemporaryDirectory() as folder:
        path = Path(folder, "_loops.so")
        usual = ["-O3", "-fPIC", "-I", sysconfig.get_path("include"), "-o", path]
        subprocess.run([*compiler, *usual, *flags, *SOURCES], check=True)
        spec = spec_from_file_location("_loops", path)
        spec.loader.exec_module(module := module_from_spec(spec))
    return module


def using(extension):
    """A context or decorator, within which the kernels are those of `extension`."""
    return mock.patch("vgaquant.kernels.native._loops", extension)


def numpy_only():
    """Likewise, as under VGAQUANT_PURE=1."""
    return mock.patch.multiple(kernels, **{name: getattr(pure, name) for name in pure.__all__})
