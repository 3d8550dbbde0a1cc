"""The routes behind the workbench's forms, without a browser."""

import json
import tomllib

from pima.web.drafts import Draft
from pima.web.server import create_app


class Forms:
    """A job on the bench; with no files, the office's page."""

    def __init__(self, office, files=None):
        app = create_app(office)
        self.office, self.client, self.token = office, app.test_client(), app.jinja_env.globals["token"]
        if files is not None:
            self.draft = Draft.create(office, "Job", {name: own.encode() for name, own in files.items()})
        self.address = "/office" if files is None else f"/bench/{self.draft.key}"

    def get(self, path, **query):
        return self.client.get(f"{self.address}/{path}", query_string=query).json

    def post(self, path, files=(), **data):
        form = {"token": self.token, "data": json.dumps(data), "files": list(files)}
        return self.client.post(f"{self.address}/{path}", data=form)

    def set(self, path, typed, was=None, **more):
        path = path.split(".") if isinstance(path, str) else path
        return self.post("settings", edits=[{"path": path, "typed": typed, "was": was}], **more)

    def text(self, name="job.toml"):
        return self.draft.files().get(name, b"").decode()

    def stated(self):
        return tomllib.loads(self.text())
