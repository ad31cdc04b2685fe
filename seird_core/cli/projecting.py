"""`seird simulate` and `seird scenario`."""

from pathlib import Path
from typing import Annotated

import typer

from seird_core.cli.options import FitFolder, Fixed, OutFile, OutFolder, Seed, numbers


def simulate(
    out: OutFolder,
    days: int = 200,
    fixed: Fixed = None,
    seed: Seed = 1,
    origin: Annotated[str, typer.Option(help="The region in which it starts.")] = "1",
) -> None:
    """Draw an outbreak in Texas from the published model: truth.csv and reports.csv."""
    from seird_core.cli.output import emit, notify
    from seird_core.datasets.plain_table import to_table
    from seird_core.projection import synthetic

    result = synthetic.simulate(days, numbers(fixed), seed, origin)
    emit(result.truth, out / "truth.csv")
    emit(to_table(result.reports), out / "reports.csv")
    notify(f"Synthetic data are in {out}. Fit them with --model published --step day.")


def scenario(
    fit_dir: FitFolder,
    file: Annotated[Path, typer.Argument(help="A scenario file.")],
    seed: Annotated[int | None, typer.Option(help="In place of the file's, or of 1.")] = None,
    out: OutFile = None,
) -> None:
    """Compare a scenario with the baseline: totals, and what it averts."""
    from seird_core.cli.output import emit, notify
    from seird_core.fitting.storage import load_fit
    from seird_core.fitting.summaries import describe_disease, warning_notes
    from seird_core.projection.scenarios.cautions import hospital_note, scenario_notes
    from seird_core.projection.scenarios.comparison import Comparison, compare, read_setting

    fit = load_fit(fit_dir)
    setting = read_setting(fit, file, seed)
    comparison = compare(setting)
    emit(comparison.for_each_age(Comparison.totals), out, digits=10)
    notify(
        describe_disease(setting.disease), *([] if setting.plan.outbreak else warning_notes(fit))
    )
    notify(*scenario_notes(setting), *filter(None, [hospital_note(setting)]))
    for name in comparison.runs if "peak_hospitalized" in setting.totals else ():
        if (over := comparison.chance_over_capacity(name)) is not None:
            notify(f"{name}: hospital load stays within capacity in {1 - over:.1%} of the runs.")
    for name, outcome, (chance, low, high) in comparison.chances():
        notify(f"{name}: the chance that it {outcome} is {chance:.1%} ({low:.1%} to {high:.1%}).")
