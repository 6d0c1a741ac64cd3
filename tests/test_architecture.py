"""The import rules of docs/architecture.md."""

import ast
import subprocess
import sys

import pytest

import vgaquant as vq
from tests.helpers import ROOT, environment, output_of

PACKAGE = ROOT / "vgaquant"
BASE = {
    "numpy",
    "bios_palette",
    "checks",
    "copper_picture",
    "depth",
    "errors",
    "measure",
    "notes",
    "palette",
    "picture",
    "pixels",
}
LIBRARY = BASE | {
    "kernels",
    "quantizers",
    "vga",
    "driver",
    "formats",
    "pipeline",
    "animation",
    "converter",
    "PIL",
    "__init__",
}
MAY_IMPORT = {
    **dict.fromkeys(BASE - {"numpy"}, BASE),
    "kernels": BASE,
    "quantizers": BASE | {"kernels"},
    "vga": BASE,
    "driver": BASE | {"vga"},
    "dos": BASE | {"vga", "driver"},
    "formats": BASE | {"driver", "PIL", "av"},
    "pipeline": BASE | {"kernels", "quantizers", "formats", "PIL"},
    "animation": BASE | {"kernels", "quantizers", "pipeline"},
    "converter": LIBRARY - {"vga"},
    "testing": BASE | {"vga", "driver", "dos", "formats", "PIL", "pytest", "__init__"},
    "demo": LIBRARY | {"dos", "pygame"},
    "cli": LIBRARY | {"demo", "dos", "tabulate", "tqdm"},
    "__init__": LIBRARY,
    "__main__": {"cli"},
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def room_of(name):
    top, *inner = name.split(".")
    if top != "vgaquant":
        return top
    return inner[0] if inner and inner[0] in MAY_IMPORT else "__init__"


@pytest.mark.parametrize(
    "room", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})
)
def test_a_room_imports_only_what_it_may(room):
    paths = [PACKAGE / room] if room.endswith(".py") else (PACKAGE / room).rglob("*.py")
    room = room.removesuffix(".py")
    imported = {room_of(name) for path in paths for name in imports_of(path)}
    assert imported - sys.stdlib_module_names - {room} <= MAY_IMPORT[room]


def test_built_in_scenes_use_only_what_users_can():
    scenes = set((PACKAGE / "demo" / "scenes").glob("*.py")) - {PACKAGE / "demo/scenes/__init__.py"}
    ours = {
        name
        for path in scenes
        for name in imports_of(path)
        if name.startswith(("vgaquant", "pygame"))
    }
    assert ours == {
        "vgaquant",
        *(f"vgaquant.demo.{name}" for name in ("Cel", "ColorCube", "Stage", "Wipe")),
    }


def test_quantizing_and_displaying_load_neither_pygame_nor_pillow():
    program = (
        "import sys, vgaquant as vq; vq.display(vq.VGA(), vq.quantize([[(1, 2, 3)]])); "
        "print({'pygame', 'PIL'} & set(sys.modules))"
    )
    assert output_of(sys.executable, "-c", program, env=environment(), text=True) == "set()\n"


def test_without_pygame_the_demo_says_what_to_install():
    program = "import sys, vgaquant.cli; sys.modules['pygame'] = None; exit(vgaquant.cli.main())"
    done = subprocess.run([sys.executable, "-c", program], env=environment(), capture_output=True)
    assert done.returncode == 1
    assert done.stderr == b"vgaquant: demo needs pygame: pip install pygame-ce\n"


def test_an_unrelated_pytest_run_loads_no_library_of_ours(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\n"
        "def test_it():\n"
        "    assert 'vgaquant.testing' in sys.modules\n"
        "    assert not {'numpy', 'PIL', 'pygame'} & set(sys.modules)\n"
    )
    pytest_alone = environment(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    output_of(
        sys.executable, "-m", "pytest", "-p", "vgaquant.testing", cwd=tmp_path, env=pytest_alone
    )


def test_every_public_name_loads_and_is_known_to_type_checkers():
    declared = {
        name.rpartition(".")[2]
        for name in imports_of(PACKAGE / "__init__.py")
        if "vgaquant" in name
    }
    assert declared == set(vq.__all__)
    assert all(getattr(vq, name) is not None for name in declared)
