"""Provisional coordinates, and a datum where the control gives none."""
