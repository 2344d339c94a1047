"""Weather files in, checked 8,760-hour years out."""
