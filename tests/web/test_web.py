"""The page's guards and forms, against our own server on a loopback port."""

import http.client
import io
import re
import socket
import tomllib
from urllib.parse import urlsplit

import pytest
from lxml import html

import pima
import quick_work
from pima.office.layout import Office
from pima.office.watcher import Options, Watcher
from pima.web import guards
from pima.web.server import create_app, serving
from support import edited, fixture_texts, put

MARKUP = "<img src=x onerror=alert(1)>"


def compute_waiting(office):
    Watcher(office, Options(settle=0.1, workers=1, work=quick_work.without_pdf)).run(once=True)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    office = Office.create(tmp_path_factory.mktemp("web") / "office")
    files = edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15")
    files["fieldbook.csv"] = files["fieldbook.csv"].replace("K8", MARKUP)
    put(office.inbox / "marked", edited(files, "job.toml", "Donga to", MARKUP))
    put(office.root.parent, {"outside.txt": "private"})
    compute_waiting(office)
    with serving(office, 0, Options(workers=1, work=quick_work.without_pdf)) as address:
        yield office, urlsplit(address).port


def ask(port, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(method, path, body, {"Content-Type": "application/x-www-form-urlencoded"} | headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode(errors="replace"), response.headers


def token_of(page):
    return re.search(r'name="token" value="([^"]+)"', page)[1]


def test_it_listens_on_loopback_only(tmp_path, monkeypatch):
    bound, bind = [], socket.socket.bind
    monkeypatch.setattr(socket.socket, "bind", lambda own, address: (bound.append(address[0]), bind(own, address))[1])
    with serving(Office.create(tmp_path), 0):
        assert set(bound) == {"127.0.0.1"}


def test_a_port_in_use_is_refused(served, tmp_path):
    with pytest.raises(pima.Refusal, match="--port"), serving(Office.create(tmp_path), served[1]):
        pass


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:{}", 200), ("other.example:{}", 403), ("127.0.0.1.example:{}", 403), ("localhost:1", 403)],
)
def test_the_host_header_is_checked(served, host, status):
    assert ask(served[1], "/", Host=host.format(served[1]))[0] == status


@pytest.mark.parametrize(
    ("headers", "has_token", "status"),
    [
        ({}, True, 303),
        ({}, False, 403),
        ({"Origin": "http://other.example"}, True, 403),
        ({"Origin": "null"}, True, 403),
        ({"Sec_Fetch_Site": "same-site"}, True, 403),
    ],
)
def test_changes_from_other_sites_are_refused(served, headers, has_token, status):
    body = f"token={token_of(ask(served[1], '/')[1])}" if has_token else ""
    assert ask(served[1], "/example", "POST", body, **headers)[0] == status


def test_uploads_have_a_stated_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "MAX_UPLOAD_BYTES", 2**20)
    with serving(Office.create(tmp_path), 0) as address:
        assert "Up to 1 MB" in ask(urlsplit(address).port, "/")[1]
        status, page, _ = ask(urlsplit(address).port, "/new", "POST", b"x" * (2**20 + 1))
    assert (status, "more than the limit of 1 MB" in page) == (413, True)


@pytest.mark.parametrize(
    "path",
    [
        "/static/../../../outside.txt",
        "/static/..%2fpage.html",
        "/job/../1/files/report.html",
        "/job/%2e%2e/source?at=outside.txt:1",
        "/job/marked/source?at=../../../outside.txt:1",
        "/job/marked/source?at=../../../../outside.txt:1&revision=1",
        "/job/marked/1/files/..%5c..%5c..%5c..%5coutside.txt",
        "/job/marked/1/files/manifest.json",
        "/draft/..",
        "/waiting?dropped=folder/../..",
    ],
)
def test_nothing_outside_the_office_is_served(served, path):
    status, page, _ = ask(served[1], path)
    assert (status, "private" in page) == (404, False)


def test_a_link_out_of_the_office_is_not_followed(served):
    office, port = served
    try:
        (office.archive / "marked/0001/report.pdf").symlink_to(office.root.parent / "outside.txt")
    except OSError:
        pytest.skip("links cannot be made here")
    try:
        assert ask(port, "/job/marked/1/files/report.pdf")[0] == 404
    finally:
        (office.archive / "marked/0001/report.pdf").unlink()


@pytest.mark.parametrize(
    "path",
    ["/", "/job/marked", "/job/marked/source?at=fieldbook.csv:8", "/search?q=*img*", "/job/marked/1/files/report.html"],
)
def test_names_stay_text_and_nothing_is_loaded_from_elsewhere(served, path):
    status, text, headers = ask(served[1], path)
    page = html.fromstring(text)
    assert (status, page.xpath("//img | //*[@onerror]")) == (200, [])
    assert MARKUP in page.text_content()
    assert all(link.startswith(("/", "#")) and not link.startswith("//") for link in page.xpath("//@href | //@src"))
    assert "default-src" in headers["Content-Security-Policy"]


class Visitor:
    """Fills in forms as a browser would, with no watcher running."""

    def __init__(self, office):
        self.client = create_app(office).test_client()
        self.token = token_of(self.client.get("/").text)

    def upload(self, files):
        parts = [(io.BytesIO(text.encode()), name) for name, text in files.items()]
        return self._seen(self.client.post("/new", data={"token": self.token, "files": parts}, follow_redirects=True))

    def post(self, path, **values):
        return self._seen(self.client.post(path, data={"token": self.token} | values, follow_redirects=True))

    def compute(self, **answers):
        # A browser drops the newline that opens a textarea; lxml does not.
        values = {key: value.removeprefix("\n") for key, value in self.page.forms[1].form_values() if key != "files"}
        return self.post(
            self.path, **values | {"action": "compute"} | {k.replace("__", "."): v for k, v in answers.items()}
        )

    def problem_at(self, field):
        return self.page.get_element_by_id(f"{field}-problem").text_content()

    def _seen(self, response):
        self.path, self.page = response.request.path, html.fromstring(response.text)
        return response


def test_errors_stand_beside_their_fields_and_what_was_typed_is_kept(tmp_path):
    visitor = Visitor(Office.create(tmp_path))
    visitor.upload(
        {"book.csv": "station,target,bearing,distance\nA,P,90.3000,50\n", "bad.csv": "station,target,angle\nA,B,1 61 0"}
    )
    assert "bad.csv line" in visitor.page.find_class("files")[0].text_content()
    visitor.post(visitor.path, remove="bad.csv")
    assert visitor.compute(title="Mine", reductions__mean_height="high", control="A\t10\t20").status_code == 400
    assert '"high" is not a height' in visitor.problem_at("reductions.mean_height")
    assert "90.3000" in visitor.problem_at("units.angle")
    assert (visitor.page.forms[1].fields["title"], visitor.page.forms[1].fields["control"].strip()) == (
        "Mine",
        "A\t10\t20",
    )
    visitor.compute(reductions__mean_height="", units__angle="dms", control="name,north,east\nA,ten,20")
    assert "control.csv line 2" in visitor.problem_at("control")
    assert visitor.compute(control="A\t10\t20").request.path == "/waiting"
    assert pima.compute(tmp_path / "inbox/book").coordinates.east[1] == pytest.approx(20 + 49.9981, abs=1e-4)


def test_the_form_keeps_the_job_files_comments_and_a_new_job_takes_no_others_name(tmp_path):
    visitor = Visitor(Office.create(tmp_path))
    for name in ("Donga to Twiga", "Donga to Twiga (2)"):
        visitor.post("/example")
        visitor.compute(standard="zambia-a", reductions__mean_height="12")
        text = (tmp_path / "inbox" / name / "job.toml").read_text(encoding="utf-8")
        assert text == fixture_texts()["job.toml"].replace("kenya-fourth-order", "zambia-a").replace(
            "height = 0", "height = 12"
        )


def test_an_uploaded_name_cannot_leave_its_job(tmp_path):
    visitor = Visitor(Office.create(tmp_path / "office"))
    visitor.upload({"../../escape.csv": "station,target,bearing,distance\nA,P,0 0 0,5\n", "CON.txt": "notes"})
    visitor.compute(name="../LR 209/1234")
    stored = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.[ct]*") if path.is_file())
    assert stored == ["office/inbox/_LR 209_1234/_CON.txt", "office/inbox/_LR 209_1234/escape.csv"]


def test_an_alias_is_accepted_and_control_picked_from_the_archive(tmp_path):
    office = Office.create(tmp_path)
    files = fixture_texts()
    put(
        office.inbox,
        {"loose.csv": files["fieldbook.csv"] + "TWIGA,CHK,118 32 31,1413.80,4\n", "loose.toml": files["job.toml"]},
    )
    put(office.inbox, {"loose.control.csv": files["control.csv"]})
    compute_waiting(office)
    visitor = Visitor(office)
    assert "CHK is K11" in visitor.client.get("/job/loose").text
    visitor.post("/job/loose/aliases", **{"alias": "CHK", "name.CHK": "K11"})
    assert tomllib.loads((office.inbox / "loose.toml").read_text(encoding="utf-8"))["aliases"] == {"CHK": "K11"}

    visitor.upload({"spur.csv": "station,target,direction,distance\nK8,K7,0 0 0,\nK8,PEG,90 0 0,20\n"})
    visitor.compute(crs="arc1960-utm-36n", archived=visitor.page.xpath("//input[@name='archived']/@value"))
    compute_waiting(office)
    assert "revision 2" in visitor.client.get("/job/loose").text
    assert "Held as control from loose, revision 1" in visitor.client.get("/job/spur").text
