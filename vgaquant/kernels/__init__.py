"""The few loops that run once a pixel or once a histogram cell.

`pure` defines each in NumPy. `native` is its twin in C, used if it was built and
VGAQUANT_PURE is not set. All arithmetic is on integers, so the twins give the same bytes.
"""

import os

if os.environ.get("VGAQUANT_PURE", "0") in ("", "0"):
    try:
        from vgaquant.kernels.native import *  # noqa: F403
    except ImportError:
        from vgaquant.kernels.pure import *  # noqa: F403
else:
    from vgaquant.kernels.pure import *  # noqa: F403
