"""`evenhand serve`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from evenhand.model.errors import InputError, Problem

DEFAULT_PORT = 8642


def serve(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free port.")
    ] = DEFAULT_PORT,
) -> None:
    """Divide goods on a web page that only this computer can reach."""
    if not (find_spec("flask") and find_spec("waitress")):
        message = (
            'needs the extra "web". In the folder of evenhand\'s source, run '
            'pip install ".[web]", or anywhere, pip install flask waitress.'
        )
        raise InputError(Problem("serve", message))
    from evenhand.web.server import HOST, open_server

    server = open_server(port)
    print(f"Open http://{HOST}:{server.effective_port}/ in a browser. Ctrl-C stops.", flush=True)
    server.run()
