"""Sparse normal equations: their order of elimination, their factor and its selected inverse."""
