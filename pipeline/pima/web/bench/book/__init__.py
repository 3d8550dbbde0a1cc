"""Typing a field book or a control list, saying what a sheet's columns are, and taking control from the archive."""

from flask import Blueprint

from pima.web.bench.book import archived, columns, grid

routes = Blueprint("book", __name__)
for part in (grid, columns, archived):
    routes.register_blueprint(part.routes)
