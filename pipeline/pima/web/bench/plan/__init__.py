"""The plan, and what is drawn on it."""

from flask import Blueprint

routes = Blueprint("plan", __name__)
