import pandas as pd

from autumn_my.config.blocks.sources import Source


def test_every_optional_key_may_be_null():
    keys = {*Source.model_fields} - {"file"}
    source = Source.model_validate({"file": "cases.csv"} | dict.fromkeys(keys))
    assert source.model_dump() == Source.model_validate("cases.csv").model_dump()
    assert source.model_fields_set == {*Source.model_fields}


def test_a_removed_condition_keeps_every_row(inputs_of):
    table = pd.DataFrame({"date": ["2021-03-01", "2021-03-02"], "cases": [5, 3]})
    reader = inputs_of({"cases": {"file": table, "where": {"iso_code": None}, "scale": None}})
    assert reader.series("cases").tolist() == [5, 3]
