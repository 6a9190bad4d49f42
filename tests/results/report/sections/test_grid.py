import numpy as np

from autumn_my.results.report.blocks import Gallery
from autumn_my.results.report.folder import Results
from autumn_my.results.report.sections import grid


def test_each_cell_of_a_heat_map_is_its_own_scenario(unpack):
    results = Results(unpack() / "batch")
    (gallery,) = (block for block in grid.blocks(results) if isinstance(block, Gallery))
    axes = gallery.pictures[0].source.axes[0]
    deaths = results.measures["total_deaths"]
    expected = [
        [
            (deaths[0] - deaths.sel(scenario=f"grid[rollout.coverage={x},vaccine_efficacy={y}]"))
            for x in ("20%", "80%")
        ]
        for y in (0.5, 0.9)
    ]
    np.testing.assert_allclose(axes.images[0].get_array(), np.median(expected, axis=-1))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Roll-out: coverage", "Vaccine efficacy")
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["0.5", "0.9"]
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["20%", "80%"]
    assert gallery.pictures[0].png.startswith(b"\x89PNG")
