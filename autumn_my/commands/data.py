"""`data`: download a study's inputs, or inspect them."""

from collections.abc import Mapping
from typing import Literal, Unpack

import pandas as pd

from autumn_my.commands.options import DataOptions, Location, spell_out_options
from autumn_my.errors import InputError, suggestion


@spell_out_options
def data(
    action: Literal["fetch", "check"],
    study: Location,
    *,
    mirror: str | None = None,
    address: Mapping[str, str] | None = None,
    **options: Unpack[DataOptions],
) -> pd.DataFrame:
    """`fetch` downloads the study's missing files, and returns a row for each file.

    With "ve" for the study, it downloads the ministry's files that `ve` reads.

    `check` returns a row for each input of each region, with its source, dates, gaps and
    oddities. With `out` it writes data_check.csv, data_check_series.csv and data_check.png there.
    """
    # Each is imported when it is asked for, so that a download does not wait for JAX to load.
    if action == "fetch":
        from autumn_my.commands.data_fetch import fetch

        if options["out"] is not None:
            raise InputError("data fetch: takes no `out`. Give the folder as `data`.")
        return fetch(study, mirror, address or {}, options)
    if action == "check":
        from autumn_my.commands.data_check import check

        if mirror is not None or address:
            raise InputError("data check: downloads nothing. Remove `mirror` and `address`.")
        return check(study, options)
    raise InputError(f"data: has no action '{action}'. {suggestion(action, ['fetch', 'check'])}")
