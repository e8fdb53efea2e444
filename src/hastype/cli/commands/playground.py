"""`hastype playground`."""

import contextlib
import logging
import socket

import click


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8642,
    show_default=True,
    help="0 takes any free port.",
)
@click.option(
    "--site", default="", metavar="URL", help="A hosted copy of the page, for share links to open."
)
def playground(host: str, port: int, site: str) -> int:
    """Serve a page on which to edit rules and see their answers.

    \b
    Example:
      hastype playground --port 8000
    """
    try:
        from werkzeug.serving import make_server

        from hastype.playground.server import LOOPBACK, application
    except ImportError:
        raise click.UsageError("the playground needs Flask: pip install flask") from None
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise click.UsageError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    server = make_server(
        host, port, application({host, *LOOPBACK}, site), threaded=True, fd=listener.fileno()
    )
    name = f"[{host}]" if ":" in host else host
    click.echo(f"The playground is at http://{name}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
    with listener, contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()
    return 0
