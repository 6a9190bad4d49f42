import numpy as np
import pandas as pd

from autumn_my.results.figures.tornado import prcc_figure


def test_varied_keys_are_shown_in_words_however_weak():
    varied = ["new_strain.immune_escape", "rollout.1.uptake", "parameters.contact_rate.times"]
    strength = [*np.linspace(0.9, 0.3, 20), 0.03, -0.02, 0.01]
    columns = {"parameter": [*(f"p{n}" for n in range(20)), *varied], "mobility_return": np.nan}
    table = pd.DataFrame(columns | dict.fromkeys(("prcc", "lower", "upper"), strength))
    figure = prcc_figure(table, "Deaths", "", varied)
    labels = figure.axes[0].get_yticklabels()
    words = ["New strain: immune escape", "Roll-out (entry 2): uptake", "Contact rate: multiplier"]
    assert [each.get_text() for each in labels] == [*(f"P{n}" for n in range(13)), *words]
    assert [each.get_text() for each in labels if each.get_fontweight() == "bold"] == words
    assert "The 13 strongest of 20 fitted inputs" in figure.get_supxlabel()
