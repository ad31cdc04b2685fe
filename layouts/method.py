"""Method: the equations, assumptions and limits, briefly."""

from collections.abc import Iterable

import pandas as pd
from dash import dcc, html

from layouts.components import (
    Node,
    card,
    folded,
    page_head,
    stack,
    table_of_controls,
    typeset,
)
from seird_core.datasets.diseases import DISEASE_LABELS
from seird_core.datasets.streams import STREAMS
from seird_core.models.diseases.disease import FIRST_DISEASE, built_in
from seird_core.models.extended.declaration import ALL_PARAMETERS, for_disease
from seird_core.models.parameters import Parameter
from seird_core.models.published.parameters import PARAMETERS as PUBLISHED_PARAMETERS
from seird_core.plots.wording import number

_LIFELONG_DAYS = 36_500
_SECTIONS = {
    "People move through five compartments": r"""
In each region people are susceptible (S), exposed (E), infectious (I), recovered (R) or dead (D).
Each day a susceptible person in region *i* is infected with probability

$$
\lambda_S \sum_j c_{ij}\, I_j / N_j,
$$

where the coupling *c* is 1 within a region and falls with distance, as commuting does. The exposed
become infectious at rate $\lambda_E$, and then recover ($\lambda_R$) or die ($\lambda_D$). So

$$
R_t = \lambda_S\, \frac{S}{N}\, \frac{\sum_j c_{ij}}{\lambda_R + \lambda_D}.
$$
""",
    "The published model": r"""
This is the model of Tan, Cator, Ndeffo-Mbah and Braga-Neto (2021). Rates are constant, and reports
come from imperfect tests, with false positive rate α and sensitivity β:

$$
\text{cases} = \beta\,[\varepsilon_2 (1-\varepsilon_4) I + \varepsilon_1 (\varepsilon_4 I + E)] +
\alpha\,[\varepsilon_1 (1-\varepsilon_3) + \varepsilon_2 \varepsilon_3]\,(S + R).
$$

Cumulative deaths are reported as βD. It is exact on data simulated from it. On real reports its
bands are far too narrow, because real rates change and real reports are noisier than coin tosses.
""",
    "The extended model": r"""
Transmission and fatality drift from week to week in each region. $R_t$ is pulled toward 1, and
falls as people react to a rise in infections:

$$
\log R_{t+1} = (1-\kappa)\,\big[\log R_t + \Delta \log S + k\, \Delta S / N\big] +
\sigma_R\, e_t.
$$

Immunity wanes, and a few infections come from outside.
Errors are Student-t on the log of a report.
""",
    "Whatever is reported": """
The extended model reads any of six **streams**, and results show only those that the data have.

- Cases, admissions and deaths are each a share of infections, the last two after a delay.
- People in hospital are those admitted who have not yet left.
- The percent of emergency visits follows new infections, above a floor.
- Wastewater follows the number infectious, in its own unit.

One stream sets the level of infection, through a share that the **disease** assumes.
The others' scales are estimated. So is each region's part of a stream known for the total alone.
""",
    "An outbreak, or a dump?": """
A report far above its prediction may be either, so the filter keeps both hypotheses, and a forecast
covers both. The next reports decide. A lasting rise is followed. A dump or a holiday is given less
weight, and is ringed on the charts.
""",
    "Filtering and fitting": """
An **unscented Kalman filter** predicts each step's reports from the earlier ones, then corrects the
hidden state. How well it predicts is the likelihood, which **Fish School Search** maximises:
a school of parameter sets swims toward better scores.
Intervals come from the curvature at the best point.
The extended model's history is then smoothed with all the data. Predictions never are.
""",
    "One simulator": """
Forecasts and scenarios are the same runs: states drawn from the fit, carried forward by the
model's own day. A scenario and its baseline use common random numbers, so their difference
is the effect.
Hospital load that is not reported rests on an assumed share or stay, and is marked as assumed.
""",
    "Limits": """
- Reports cannot reveal how many are infected. That rests on the share that the disease assumes.
- There are no variants or vaccines in the fit, nor ages unless the reports have them. Their
  effects appear as drift.
- Forecasts do not foresee a new variant or a change of policy. A backtest shows their record.
- A scenario assumes that an intervention has the effect that you give it.
- The diseases' values were chosen with hindsight, and several are assumptions. Run a backtest.
""",
}


def page() -> Node:
    sections = [card(title, dcc.Markdown(text, mathjax=True)) for title, text in _SECTIONS.items()]
    head = page_head("Method", "What the numbers rest on.")
    published = _parameters_table(PUBLISHED_PARAMETERS, "Parameters of the published model")
    tables = [
        _diseases_card(),
        _extended_card(),
        card("Parameters of the published model", published),
    ]
    return html.Div([head, *sections, *tables], className="stack prose")


def _diseases_card() -> Node:
    """A column for each disease."""
    names = list(built_in(FIRST_DISEASE).parameters)
    models = {label: for_disease(built_in(name)) for name, label in DISEASE_LABELS.items()}
    titles = {parameter.name: typeset(parameter.title) for parameter in ALL_PARAMETERS}
    columns = {"Parameter": [titles[name] for name in names]} | {
        label: [_value(model.parameter(name).default) for name in names]
        for label, model in models.items()
    }
    return card(
        "What each disease assumes",
        table_of_controls(pd.DataFrame(columns), "The diseases' values"),
        help="Change any that bears on your data on the Estimate page.",
    )


def _value(default: float) -> str:
    return "For life" if default >= _LIFELONG_DAYS else number(default)


def _extended_card() -> Node:
    """Each stream's own parameters are folded away."""
    by_disease = built_in(FIRST_DISEASE).parameters

    def of_stream(name: str | None, label: str) -> Node:
        rows = (p for p in ALL_PARAMETERS if p.stream == name and p.name not in by_disease)
        return _parameters_table(rows, label)

    title = "Other parameters of the extended model"
    streams = (
        folded(f"With {stream.noun}", of_stream(name, f"Parameters of {stream.noun}"))
        for name, stream in STREAMS.items()
    )
    return card(title, stack(of_stream(None, title), *streams))


def _parameters_table(parameters: Iterable[Parameter], label: str) -> Node:
    rows = [
        (typeset(p.title), number(p.default), "Fitted" if p.fitted else "Assumed", typeset(p.help))
        for p in parameters
    ]
    headings = ["Parameter", "Default", "Source", "Meaning"]
    return table_of_controls(pd.DataFrame(rows, columns=headings), label)
