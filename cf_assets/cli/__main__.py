"""`python -m cf_assets.cli` is the `cashflow` command."""

import sys

from cf_assets.cli import main

sys.exit(main())
