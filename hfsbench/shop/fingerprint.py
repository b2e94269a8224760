"""A hash of an instance's content, which stays the same from release to release."""

import hashlib
from typing import TYPE_CHECKING, Any

import numpy as np

from hfsbench.shop.calendar import SECONDS_PER_UNIT
from hfsbench.shop.extra import OWNERS
from hfsbench.shop.fields import FIELDS, NEVER_DUE

if TYPE_CHECKING:
    from hfsbench.shop.instance import Instance

# The fields that the first release hashed, each in a way of its own.
_ORIGINAL = ("release", "due", "power_kw", "rate", "maintenance_interval", "maintenance_cost")


def fingerprint_of(shop: "Instance") -> str:
    """Return what `Instance.fingerprint` holds."""
    content: dict[str, Any] = {
        "machines": shop.machine_counts,
        "unit": (SECONDS_PER_UNIT[shop.time_unit], shop.ticks_per_unit),
        "times": shop.times,
        "release": shop.release,
        "due": np.where(shop.due == NEVER_DUE, 0, shop.due + 1),
        "setups": shop.setup_tables,
        "setups of": shop.setup_table_of + 1,
        "anticipatory": shop.anticipatory_setups and shop.has_setups,
        "skips": shop.skip_sets,
        "skips of": shop.skip_set_of,
        "power": np.nan_to_num(shop.power_kw + 1),
        "rates": np.nan_to_num(shop.rates + 1),
        "interval": shop.maintenance_interval,
        "service": np.nan_to_num(shop.maintenance_cost + 1),
    }
    # Absent data adds nothing, so a field added later leaves old fingerprints as they are.
    content = {name: values for name, values in content.items() if np.any(values)}
    for name, values in sorted(shop.extra.items()):
        content[f"extra {name}"] = np.nan_to_num(values, nan=np.inf)
    for owner in OWNERS:
        for name, values in sorted(shop.other_extra.get(owner, {}).items()):
            content[f"{owner} extra {name}"] = np.nan_to_num(values, nan=np.inf)
    for name in sorted(shop.features.intersection(FIELDS).difference(_ORIGINAL)):
        content[name] = np.nan_to_num(FIELDS[name].array(shop), nan=np.inf)
    for name in ("transport", "factory"):
        if name in shop.features:
            content[name] = getattr(shop, name)
    for machine, own in enumerate(shop.working_time):
        if len(shop.downtime[machine]):
            content[f"downtime {machine}"] = shop.downtime[machine]
        if len(own.breaks):
            content[f"breaks {machine}"] = [*own.breaks.flat, own.repeats_from, own.period]
    if "speeds" in shop.features:
        content["speeds"] = np.nan_to_num([shop.speed_factors, shop.speed_power], nan=np.inf)
    if "idle_period" in shop.features:
        content["idle_period"] = 1
    if shop.tariff:
        content["tariff"] = [*shop.tariff.edges, *shop.tariff.prices]

    digest = hashlib.sha256()
    for name, values in content.items():
        digest.update(f"{name}{np.shape(values)}".encode())
        digest.update(np.ascontiguousarray(values, dtype="<f8").tobytes())
    return digest.hexdigest()[:20]
