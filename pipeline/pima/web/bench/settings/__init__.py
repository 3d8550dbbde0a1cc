"""A field for every setting."""

from flask import Blueprint

routes = Blueprint("settings", __name__)
