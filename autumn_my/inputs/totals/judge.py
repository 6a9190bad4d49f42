"""Deciding which of a set of parts are totals: by what the user says, by name and by numbers."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from autumn_my.config.text.spellings import folded
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import is_everyone, name_key
from autumn_my.inputs.totals.by_name import by_name
from autumn_my.inputs.totals.by_numbers import Expectations, by_numbers
from autumn_my.inputs.totals.disagreement import Disagreement
from autumn_my.inputs.totals.findings import Reason, Total, Totals, excess
from autumn_my.inputs.totals.sums import SLIGHTLY

_TOTAL_WORD = r"(?<![a-z])((sub)?tota(ls?|le|al)|jumlah|(ins)?gesamt)(?![a-z])"
_HINT = re.compile(
    rf"{_TOTAL_WORD}|(?<![a-z])(all|any|nation\w*|country|whole|combined|persons)(?![a-z])"
    r"|^(0+|_?t|tot|\*|)$"
)
_NAMED_LABELS = 3
_CLEARLY_BELOW = 0.1
_WHY: dict[Reason, str] = {
    "told": "are totals, as you say",
    "name": "are totals",
    "ages": "are of ages that other bands count",
    "place": "overlap",
    "numbers": "equal the sum of others, so they are totals",
}


@dataclass(frozen=True)
class Judge:
    totals: Collection[str]
    not_totals: Collection[str]
    setting: Callable[[str, str], str]
    """How the user adds a label to one of those two."""
    note: Callable[[str], None]
    error: Callable[[str], InputError]
    is_whole: Callable[[str], bool]
    """Whether a label names the whole country."""
    plain: Collection[str] = ()
    """Labels that look like those of totals and are no hint here, as 0 is among ages."""
    is_also_part: Callable[[str], bool] = lambda _: False
    """Whether a name of the country is also a province's, as Guatemala and Mexico are."""

    def find(
        self,
        table: pd.DataFrame,
        *,
        keeps_detail: bool = False,
        trusts_names: bool = True,
        likely: Collection[str] = (),
        tries: int = 1,
    ) -> Totals:
        """The columns to leave out, so that the rest count everyone once.

        With `keeps_detail` the parts are wanted for their own sake, and no total can stand in for
        them. `likely` labels are totals elsewhere, and `tries` is how many such tables are judged.
        """
        labels: list[str] = list(table.columns)
        parts = _among(labels, self.not_totals)
        found = _of_all(_among(labels, self.totals), labels, "told")
        named = [each for each in labels if is_everyone(each) and each not in (*parts, *found)]
        if trusts_names:
            held, known = by_name(table.drop(columns=[*found, *named]), keeps_detail)
            found |= {label: total for label, total in held.items() if label not in parts}
            parts += known
            # Of several names for everyone, the numbers need only one.
            found |= _of_all(named[1:], [each for each in labels if each not in named[:1]], "name")
        rest = [each for each in labels if each not in found]
        wholes = [each for each in rest if each not in parts and self.is_whole(each)]
        namesakes = [each for each in wholes if self.is_also_part(each)]
        wholes = [each for each in wholes if each not in namesakes]
        hinted = [each for each in rest if _HINT.search(folded(each)) and each not in self.plain]
        expected = Expectations(parts, [*hinted, *namesakes], [*likely, *named, *wholes, ""], tries)
        found |= by_numbers(table[rest], expected, keeps_detail)
        if any(total.reason == "levels" for total in found.values()):
            return found
        for label in [*named * trusts_names, *wholes]:
            others = [each for each in labels if each not in (*found, label)]
            is_outdone = any(excess(table, label, [each]) < -SLIGHTLY for each in others)
            if others and (label in (*found, *named) or not is_outdone):
                found[label] = Total(tuple(others), "name", excess(table, label, others))
        for label in namesakes:
            others = [each for each in labels if each not in (*found, label)]
            above = excess(table, label, others)
            is_settled = label in found and found[label].excess <= SLIGHTLY
            if others and not (is_settled or above < -_CLEARLY_BELOW):
                found[label] = Total(tuple(others), "doubt", above)
        return found | (_unmatched(table.drop(columns=[*found]), parts) if trusts_names else {})

    def settle(self, found: Totals, subject: str) -> None:
        """Say what is left out, or ask. `subject` leads to a label: "rows whose sex is"."""
        for label in (label for label, total in found.items() if total.reason == "doubt"):
            raise self.error(
                f"{subject} {_quoted([label])} may be totals of {_quoted(found[label].parts)}, "
                "which would count people twice. Neither the name nor the numbers settle it. If "
                f"they are, {self.setting('totals', label)}. If not, "
                f"{self.setting('not_totals', label)}."
            )
        for reason in dict.fromkeys(total.reason for total in found.values()):
            labels = [label for label, total in found.items() if total.reason == reason]
            if reason == "levels":
                (whole,) = found[labels[0]].parts
                self.note(
                    f"{subject} {_quoted([whole])} are totals, and the others count the same "
                    "people more than once, so only the totals are used. If that is wrong, "
                    f"{self.setting('not_totals', whole)}."
                )
                continue
            text = f"{subject} {_quoted(labels)} {_WHY[reason]}, and are left out."
            if abs(above := max(found[label].excess for label in labels)) >= 0.005:
                text += f" They are {_against(above)} their parts."
            if reason != "told":
                text += f" If that is wrong, {self.setting('not_totals', labels[0])}."
            self.note(text)

    def settle_apart(self, apart: Disagreement, total: Total, subject: str) -> None:
        """Say that a total is used in place of its parts, or ask if it cannot be."""
        label = apart.label
        text = (
            f"{subject} {_quoted([label])} look like totals, but {_quoted(total.parts)} do not add "
            f"up to them: they are {_against(apart.excess)} those parts"
        )
        is_none = f"If they are no totals, {self.setting('not_totals', label)}."
        if apart.can_stand_in:
            self.note(
                f"{text}, and are used in their place. {is_none * (total.reason != 'told')}".strip()
            )
            return
        overlap = f"If some of the parts overlap, name them: {self.setting('totals', 'LABEL')}. "
        raise self.error(
            f"{text}. To use the parts alone, {self.setting('totals', label)}. To use the totals "
            f"alone, delete the other rows. {overlap * bool(apart.excess < 0)}{is_none}"
        )

    def parts_of(
        self,
        table: pd.DataFrame,
        subject: str,
        *,
        keeps_detail: bool = False,
        trusts_names: bool = True,
    ) -> list[str]:
        """The columns that are no totals."""
        found = self.find(table, keeps_detail=keeps_detail, trusts_names=trusts_names)
        self.settle(found, subject)
        return [label for label in table.columns if label not in found]


def _against(above: float) -> str:
    if math.isnan(above):
        return "more than"
    return f"{abs(above):.1%} {'less' if above < 0 else 'more'} than"


def _quoted(labels: Sequence[str]) -> str:
    shown = ", ".join(f"'{label}'" if label else "blank" for label in labels[:_NAMED_LABELS])
    return shown + f" or {len(labels) - _NAMED_LABELS} more" * (len(labels) > _NAMED_LABELS)


def _among(labels: Sequence[str], written: Collection[str]) -> list[str]:
    keys = {*map(name_key, written)}
    return [label for label in labels if name_key(label) in keys]


def _of_all(totals: Sequence[str], labels: Sequence[str], reason: Reason) -> Totals:
    others = tuple(label for label in labels if label not in totals)
    return dict.fromkeys(totals if others else (), Total(others, reason))


def _unmatched(table: pd.DataFrame, parts: Collection[str]) -> Totals:
    """Labels such as "North total", whose parts the numbers did not find."""
    others = tuple(each for each in table.columns if not re.search(_TOTAL_WORD, folded(each)))
    doubted = [each for each in table.columns if each not in (*others, *parts)]
    return dict.fromkeys(doubted if others else (), Total(others, "doubt"))
