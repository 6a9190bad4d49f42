"""New values for a study's parameters."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag

from autumn_my.config.yaml.fields import NonNegative, Number, Section


class Times(Section):
    """Each draw's own value, multiplied."""

    times: NonNegative


def _form(written: Any) -> str:
    return "block" if isinstance(written, dict | Times) else "number"


def _no_date(written: Any) -> Any:
    if isinstance(written, datetime.date):
        raise ValueError("a scenario cannot change a date. Use --set, or a `new_strain`")
    return written


NewValue = Annotated[
    Annotated[Number, BeforeValidator(_no_date), Tag("number")] | Annotated[Times, Tag("block")],
    Discriminator(_form),
]
