"""`python -m epiwidgets`, for systems where pip's scripts are not on the PATH."""

from epiwidgets.cli import main

raise SystemExit(main())
