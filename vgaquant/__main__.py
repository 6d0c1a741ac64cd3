"""`python -m vgaquant`."""

import sys

from vgaquant.cli import main

if __name__ == "__main__":
    sys.exit(main())
