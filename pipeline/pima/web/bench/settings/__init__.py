"""A field for every setting."""

from flask import Blueprint

from pima.web.bench.settings import fields, letterhead

routes = Blueprint("settings", __name__)
routes.register_blueprint(fields.routes)
routes.register_blueprint(letterhead.routes)
