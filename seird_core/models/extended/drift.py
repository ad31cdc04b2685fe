"""How R_t, the level and the scales move between steps, in the filter and in the simulator."""

import numpy as np

from seird_core.models.extended.channels import Channel
from seird_core.models.extended.equations import Values
from seird_core.simd.compiled import Amount, inlined

SMALL_PLACE = 10_000  # people: in a care home or a prison, an outbreak ends for want of them
MOST_REACTION = 0.6  # of log R_t in a step, or the highest sigma points would bend the update
# The weight of (log R_t)² in the variance of its step: fast growth is short-lived.
RT_GROWTH_VARIANCE = 0.12
FEW_INFECTIOUS = 300.0  # at which a region has half its full weight in the regions' common R_t


@inlined
def pooling_weight(infectious: Amount) -> Amount:
    """A region's weight in the common log R_t."""
    return (infectious + 1e-6) / (infectious + FEW_INFECTIOUS)


@inlined
def fading(values: Values, days: int) -> Amount:
    """The share of log R_t that remains after a step."""
    return 1 - values.damping * (days / 7)


@inlined
def pull(values: Values, days: int) -> Amount:
    """The share of the way to the common log R_t that a region's goes in a step."""
    return values.common_pull * (days / 7)


@inlined
def next_log_rt(
    values: Values, log_rt: Amount, common: Amount, conditions: Amount, days: int
) -> Amount:
    """An AR(1) step: u + (1 − κ) (log R_t + π (common − log R_t) − u′).

    It fades toward the season's usual value u, last step's u′, and is pulled toward all regions'.
    """
    per_growth = values.season_weight * (values.latent_period + values.infectious_period) / 7
    apart = log_rt + pull(values, days) * (common - log_rt) - per_growth * conditions.last_growth
    return per_growth * conditions.usual_growth + fading(values, days) * apart


@inlined
def level_rise(values: Values, conditions: Amount) -> Amount:
    """Of log E and log I alike: what the time of year brings in this step."""
    usual = values.pattern_weight * conditions.usual_rise
    return usual + values.holiday_bump * conditions.holiday_rise


@inlined
def shock_variances(
    values: Values, log_rt: Amount, volatility: Amount, days: int
) -> tuple[Amount, Amount]:
    """The squared scales of a step's shocks to log R_t, and to log E and I alike."""
    growth_variance = RT_GROWTH_VARIANCE * np.minimum(log_rt * log_rt, 1.0)
    return (
        (values.transmission_step * values.transmission_step * volatility + growth_variance)
        * (days / 7),
        values.level_step * values.level_step * volatility * (days / 7),
    )


@inlined
def scale_variance(channel: Channel, log_rt: Amount, volatility: Amount, days: int) -> Amount:
    """The same for a channel's log scale."""
    growth_variance = channel.growth_variance * np.minimum(log_rt * log_rt, 1.0)
    return (channel.step * channel.step * volatility + growth_variance) * (days / 7)


@inlined
def reaction(values: Values, depletion: Amount, population: Amount) -> Amount:
    """How far log R_t falls after a step in which S fell by `depletion`."""
    return np.minimum(values.reaction * depletion * (1 / (population + SMALL_PLACE)), MOST_REACTION)


@inlined
def scale_response(channel: Channel, log_growth: Amount, prevalence_rise: Amount) -> Amount:
    """How far a channel's log scale falls after a step in which I grew."""
    return channel.elasticity * log_growth + channel.dilution * prevalence_rise
