"""`python -m seird_core.cli`."""

from seird_core.cli import main

main()
