"""Admissions and hospital load where they are not reported: from each other, or from shares."""

from dataclasses import replace

import numpy as np

from seird_core.models.diseases.disease import FIRST_DISEASE, Disease, built_in
from seird_core.models.drivers import Output
from seird_core.models.extended.channels import Channel
from seird_core.models.flows import Rates
from seird_core.projection.scenarios.plans import Hospital
from seird_core.projection.simulator.inputs import I
from seird_core.projection.simulator.runs import Simulation
from seird_core.simd.compiled import Amount


def settle_hospital(hospital: Hospital, simulation: Simulation, disease: Disease) -> Hospital:
    """Fill in what the plan leaves to the disease, and drop what the reports make needless."""
    streams = simulation.streams
    share, stay = hospital.admission_share, hospital.stay_days
    if share is None and (share := disease.value("admitted_share")) and "cases" in streams:
        reported = disease.value("reported_share") or np.mean(simulation.drivers.detected)
        share = min(float(f"{share / reported:.3g}"), 1)
    stay = stay or disease.value("hospital_stay") or built_in(FIRST_DISEASE).value("hospital_stay")
    if "in_hospital" in streams or (share is None and "admissions" not in streams):
        share = stay = None
    values = {"admission_share": None if "admissions" in streams else share, "stay_days": stay}
    return hospital.model_copy(update=values)


def with_hospital(
    simulation: Simulation, share: float | None, stay: float | None, risk: Amount = 1.0
) -> Simulation:
    """`risk` is each stratum's chance of admission, over its region's."""
    drivers, added = simulation.drivers, []
    streams = [output.stream for output in drivers.outputs]
    follows = next((streams.index(s) for s in ("admissions", "in_hospital") if s in streams), None)
    if follows is not None:
        admitted, scale = drivers.outputs[follows].channel.share, drivers.outputs[follows].log_scale
    elif share is not None:
        admitted, scale = share * (drivers.detected if "cases" in streams else 1), np.log(risk)
    else:
        return simulation
    is_drawn = all(output.is_drawn for output in drivers.outputs)  # as in a disease's new outbreak
    entry = Output(
        "admissions",
        "onsets",
        Channel(admitted),
        log_scale=scale,
        follows=follows,
        is_drawn=is_drawn,
    )
    if stay is not None:  # the beds start empty then, or else as steady admissions would fill them
        ticks = stay / drivers.tick_days
        channel = Channel(admitted, rate=1 / max(ticks, 1), gain=ticks)
        entering = (
            drivers.people[..., I]
            * drivers.rates[:, Rates._fields.index("exit")]
            * admitted
            * np.exp(scale)
        )
        queue = (entering * (0 if is_drawn else 1 / channel.rate - 1))[..., None]
        added.append(replace(entry, stream="in_hospital", channel=channel, stages=1, queue=queue))
    if "admissions" not in streams:
        channel = Channel(admitted, unit=1 / drivers.tick_days)
        added.append(replace(entry, channel=channel, is_assumed=True))
    return replace(simulation, drivers=replace(drivers, outputs=(*drivers.outputs, *added)))
