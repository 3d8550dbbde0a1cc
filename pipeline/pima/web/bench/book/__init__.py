"""Typing a field book, and saying what a sheet's columns are."""

from flask import Blueprint

routes = Blueprint("book", __name__)
