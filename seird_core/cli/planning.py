"""`seird plan`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seird_core.cli.options import FitFolder, OutFile
from seird_core.errors import InputError

if TYPE_CHECKING:
    from seird_core.projection.scenarios.plans import Plan


def _option(help: str, panel: str | None = None) -> Any:
    return typer.Option(help=help, rich_help_panel=panel, show_default=False)


def plan(
    fit_dir: FitFolder,
    file: Annotated[Path, typer.Argument(help="A scenario file, with hospital.capacity.")],
    chance: Annotated[float | None, _option("Of staying within capacity. By default 0.9.")] = None,
    start: Annotated[str | None, _option("The first day of the cuts or the doses.")] = None,
    scenario: Annotated[str | None, _option("Which to add to, if the file has several.")] = None,
    doses: Annotated[
        int | None, _option("Split this many doses, in place of cuts.", "Doses")
    ] = None,
    avert: Annotated[str | None, _option("deaths, admissions or infections.", "Doses")] = None,
    days: Annotated[int | None, _option("To give them all. By default 28.", "Doses")] = None,
    efficacy: Annotated[float | None, _option("By default 0.9.", "Doses")] = None,
    seed: Annotated[int | None, _option("In place of the file's, or of 1.")] = None,
    out: OutFile = None,
) -> None:
    """Find the least restrictive plan, or the best split of doses, as a scenario file."""
    from seird_core.cli.output import notify, progress_bar
    from seird_core.fitting.storage import load_fit
    from seird_core.fitting.summaries import describe_disease, warning_notes
    from seird_core.formats import validated, write_files
    from seird_core.plots import plan_tables
    from seird_core.projection.planning import searches
    from seird_core.projection.planning.progress import STAGES
    from seird_core.projection.planning.questions import CutQuestion, DoseQuestion
    from seird_core.projection.scenarios.cautions import age_notes, cautions, hospital_note
    from seird_core.projection.scenarios.comparison import read_setting
    from seird_core.projection.scenarios.plans import plan_to_json
    from seird_core.projection.scenarios.setting import prepare_setting

    _check_flags(chance, doses, avert=avert, days=days, efficacy=efficacy)
    fit = load_fit(fit_dir)
    setting = read_setting(fit, file, seed)
    if doses is None and setting.plan.hospital.capacity is None:
        raise InputError("Give the beds available in the file, as hospital.capacity.", "capacity")
    flags = {"start": start, "chance": chance, "doses": doses, "outcome": avert}
    flags |= {"days": days, "efficacy": efficacy}
    values: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    values["plan"] = _with_one_scenario(
        setting.plan, scenario, setting.ages.bands if setting.ages else None
    )
    question = validated(CutQuestion, values) if doses is None else validated(DoseQuestion, values)
    with progress_bar() as show:
        found = searches.answer(
            question, fit, setting.disease, lambda now: show(STAGES[now.stage], now.fraction)
        )
    best = found.question.plan.model_copy(update={"scenarios": searches.scenarios_of(found)[:1]})
    if out:
        write_files(out.parent, {out.name: f"{plan_to_json(best)}\n".encode()})
    else:
        sys.stdout.write(f"{plan_to_json(best)}\n")
    notify(describe_disease(setting.disease), *warning_notes(fit), *cautions(setting))
    split = prepare_setting(best, fit, setting.disease)  # doses add the ages
    notify(*age_notes(split), *filter(None, [hospital_note(setting)]))
    notify(plan_tables.verdict(found))
    if headlines := plan_tables.headlines(found):
        notify(*(f"{each.label}: {each.value} ({each.detail})" for each in headlines))
        notify(plan_tables.method_note(found))
    notify(*plan_tables.plan_warnings(found))


def _check_flags(chance: float | None, doses: int | None, **of_doses: object) -> None:
    if chance is not None and doses is not None:
        raise InputError("--chance is for cuts, so it cannot go with --doses.", "chance")
    if chance is not None and not 0 < chance <= 1:
        raise InputError(f"--chance must be above 0 and at most 1, not {chance:g}.", "chance")
    for name, value in of_doses.items():
        if value is not None and doses is None:
            raise InputError(f"--{name} needs --doses.", name)


def _with_one_scenario(plan: "Plan", name: str | None, ages: tuple[str, ...] | None) -> "Plan":
    chosen = tuple(each for each in plan.scenarios if name in (None, each.name))
    if len(chosen) > 1 or (name is not None and not chosen):
        names = ", ".join(repr(each.name) for each in plan.scenarios) or "it has none"
        raise InputError(f"Name one of the file's scenarios with --scenario: {names}.", "scenario")
    return plan.model_copy(update={"scenarios": chosen, "ages": ages})
