"""`python -m hypexp_fast` is the command `hypexp-fast`."""

import sys

from hypexp_fast.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
