"""Damp heat acceleration factors for PV modules."""
