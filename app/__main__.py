"""``python -m trout_app`` is the ``trout`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
