"""Method: the equations, assumptions and limits, briefly."""

import pandas as pd
from dash import dcc, html

from layouts.components import Node, card, page_head, table
from seird_core.models.catalog import MODELS
from seird_core.plots.wording import number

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

A share of infections is reported, deaths are reported after a delay, and immunity wanes. Errors are
Student-t on the log of a count, so a dump or a holiday is given less weight,
and is ringed on the charts.
""",
    "Filtering and fitting": """
An **unscented Kalman filter** predicts each step's reports from the earlier ones, then corrects the
hidden state. How well it predicts is the likelihood, which **Fish School Search** maximises:
a school of parameter sets swims toward better scores.
Intervals come from the curvature at the best point.
The extended model's history is then smoothed with all the data. Predictions never are.
""",
    "Limits": """
- Cases and deaths cannot reveal how many are infected. That rests on the assumed share reported.
- There are no ages, variants or vaccines in the fit. Their effects appear as drift.
- Forecasts do not foresee a new variant or a change of policy. A backtest shows their record.
- A scenario assumes that an intervention has the effect that you give it.
- The extended model's defaults were chosen on COVID-19, with hindsight.
  Review them for another disease.
""",
}


def page() -> Node:
    sections = [card(title, dcc.Markdown(text, mathjax=True)) for title, text in _SECTIONS.items()]
    for model in MODELS.values():
        rows = [
            (p.title, number(p.default), "Fitted" if p.fitted else "Assumed", p.help)
            for p in model.parameters
        ]
        title = f"Parameters of the {model.name} model"
        sections.append(
            card(
                title,
                table(
                    pd.DataFrame(rows, columns=["Parameter", "Default", "Source", "Meaning"]), title
                ),
            )
        )
    return html.Div(
        [page_head("Method", "What the numbers rest on."), *sections], className="stack prose"
    )
