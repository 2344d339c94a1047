"""Addresses in, whole files in a cache out."""
