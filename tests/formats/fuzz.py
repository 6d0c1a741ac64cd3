"""Coverage-guided fuzzing of our own readers: `python -m tests.formats.fuzz -max_total_time=600`.

It needs atheris. `test_own_readers` runs the same check on seeded damage.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["vgaquant"]):
    import vgaquant.converter.loading
    import vgaquant.formats.palettes.reading
    from tests.formats.test_own_readers import SEED_FILES, assert_read_or_refused

if __name__ == "__main__":
    vgaquant.formats.readers.raster.MOST_PIXELS = 10**6  # larger ones are merely slow
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, data in enumerate(SEED_FILES):
            (corpus / str(number)).write_bytes(data)
        target = Path(folder, "input")
        atheris.Setup([*sys.argv, str(corpus)], lambda data: assert_read_or_refused(target, data))
        atheris.Fuzz()
