"""New values for a study's parameters."""

from typing import Annotated, Any

from pydantic import Discriminator, Tag

from autumn_my.config.yaml.fields import NonNegative, Number, Section


class Times(Section):
    """Each draw's own value, multiplied."""

    times: NonNegative


def _form(written: Any) -> str:
    return "block" if isinstance(written, dict | Times) else "number"


NewValue = Annotated[
    Annotated[Number, Tag("number")] | Annotated[Times, Tag("block")], Discriminator(_form)
]
