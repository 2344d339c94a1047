"""Browning of EVA and what it does to a cell, after Al Mahdi et al. (2021)."""
