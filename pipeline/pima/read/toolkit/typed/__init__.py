"""Typed field books and control lists: a file becomes grids of cells, a grid becomes tables, a table is read."""
