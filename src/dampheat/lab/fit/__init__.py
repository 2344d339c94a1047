"""Peck's equation fitted to times to failure in a chamber."""
