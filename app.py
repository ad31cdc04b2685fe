"""The dashboard: `seird serve`, `python app.py` or `gunicorn app:server`."""

from dash import Dash

from callbacks import shell
from layouts.shell import INDEX, frame
from seird_core.configuration import read_configuration
from seird_core.hosting.protection import protect
from seird_core.locations import dashboard_root

configuration = read_configuration()
app = Dash(
    __name__,
    title="SEIRD",
    update_title="",
    index_string=INDEX.replace("{%prefix%}", configuration.path_prefix),
    meta_tags=[{"name": "upload-mb", "content": str(configuration.upload_mb)}],  # for uploads.js
    assets_folder=str(dashboard_root() / "assets"),
    requests_pathname_prefix=f"{configuration.path_prefix}/",
    suppress_callback_exceptions=True,  # each page's controls exist only while it is open
    on_error=shell.report_error,
)
app.layout = frame()
server = app.server
protect(server, configuration, app.csp_hashes())

if __name__ == "__main__":
    app.run(debug=False)
