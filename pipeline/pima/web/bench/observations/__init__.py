"""The observations as decoded, and corrections to them."""

from flask import Blueprint

routes = Blueprint("observations", __name__)
