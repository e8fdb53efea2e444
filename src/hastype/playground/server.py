"""Serves the page, and passes its requests to the one JSON entry point."""

from collections.abc import Collection
from urllib.parse import urlsplit

from flask import Flask, Response, abort, jsonify, request

from hastype.playground import gallery, requests
from hastype.render.markup import STYLE

LOOPBACK = frozenset({"localhost", "127.0.0.1", "::1"})
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}


def application(hosts: Collection[str] = LOOPBACK, site: str = "") -> Flask:
    """It answers only to the names in `hosts`, and only to its own page.

    Share links point to `site`, the address of a hosted copy of the page, if there is one.
    """
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = 8 * (requests.MAX_TEXT + requests.MAX_RULES)

    @app.before_request
    def refuse_strangers() -> None:
        origin = request.headers.get("Origin")
        try:
            is_ours = urlsplit(f"//{request.host}").hostname in hosts
        except ValueError:
            is_ours = False
        if not is_ours or origin not in (None, f"{request.scheme}://{request.host}"):
            abort(403)

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/tree.css")
    def tree_style() -> Response:
        return Response(STYLE, mimetype="text/css")

    @app.get("/setup.json")
    def setup() -> Response:
        return jsonify(gallery.setup(standalone=False, site=site))

    @app.post("/answer")
    def answer() -> Response:
        try:
            body = request.get_json(silent=True)
        except RecursionError:
            body = None
        return jsonify(requests.answer(body))

    return app
