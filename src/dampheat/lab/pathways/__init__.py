"""Degradation pathways from chamber data, after Bruckman et al. (2013)."""
