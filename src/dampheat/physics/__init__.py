"""Pure array functions. Nothing here reads a file or imports the rest of the package."""
