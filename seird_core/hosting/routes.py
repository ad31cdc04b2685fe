"""The routes that are not Dash's: health, maps and exports."""

import io

from flask import Blueprint, Response, jsonify, request, send_file
from werkzeug.utils import secure_filename

from seird_core.datasets.ages.bands import ALL_AGES
from seird_core.datasets.dataset import TOTAL
from seird_core.datasets.plain_table import to_csv, to_table
from seird_core.errors import InputError
from seird_core.hosting.access import HEALTH_PATH
from seird_core.plots.brief import brief, find_region
from seird_core.plots.fit_report import fit_report
from seird_core.projection.forecasts import last_date
from seird_core.runs.faults import StoreError
from seird_core.runs.workspace import workspace

routes = Blueprint("seird", __name__)


@routes.errorhandler(InputError)
def explain(error: InputError) -> Response:
    return Response(
        str(error), 503 if isinstance(error, StoreError) else 404, mimetype="text/plain"
    )


@routes.get(HEALTH_PATH)
def health() -> Response:
    """200 if the store answers."""
    workspace().jobs.has_worker()
    return Response("ok", mimetype="text/plain")


@routes.get("/maps/<reference>.json")
def boundaries(reference: str) -> Response:
    response = jsonify(workspace().dataset(reference).boundaries)
    response.cache_control.private, response.cache_control.max_age = True, 3600
    return response


@routes.get("/export/<reference>")
def export(reference: str) -> Response:
    """A fit as a zip of its folder, a scenario as its file, and the others as CSV."""
    work = workspace()
    item = work.store.item(work.run_id(reference), "dataset", "fit", "backtest", "scenario")
    if item.kind in ("fit", "scenario"):
        content, suffix = (
            work.store.content(item.id, item.kind),
            "zip" if item.kind == "fit" else "json",
        )
    else:
        table = (
            to_table(work.dataset(item.id))
            if item.kind == "dataset"
            else work.backtest(item.id).rows
        )
        content, suffix = to_csv(table).encode(), "csv"
    return _attachment(content, f"{secure_filename(item.name) or item.kind}.{suffix}")


@routes.get("/report/<reference>")
def report(reference: str) -> Response:
    return _attachment(fit_report(workspace().fit(reference)).encode(), "report.html")


@routes.get("/brief/<reference>")
def download_brief(reference: str) -> Response:
    fit = workspace().fit(reference)
    region = find_region(fit.data, request.args.get("region", TOTAL))
    page = brief(fit, region, request.args.get("age", ALL_AGES))
    return _attachment(page.encode(), f"brief-{last_date(fit):%Y-%m-%d}.html")


def _attachment(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
