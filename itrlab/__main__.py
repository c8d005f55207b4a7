"""``python -m itrlab`` is the same as the ``itrlab`` command."""

import sys

from itrlab.app.cli import main

sys.exit(main())
