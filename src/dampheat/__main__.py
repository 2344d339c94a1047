"""`python -m dampheat`."""

from dampheat.cli import main

main(prog_name="dampheat")
