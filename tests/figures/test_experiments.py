from itertools import product

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import netrecon as nr
from netrecon.figures.experiments import FIGURE_1, FIGURE_2, curves, surfaces


def table_of(methods):
    """Return two markets on a small grid, with every statistic equal to γ_A + the market."""
    keys = product(methods, [0, 1], [0.5], [0.5, 1.0], [0.5, 1.0])
    table = pd.DataFrame(keys, columns=["method", "market", "alpha", "gamma_a", "gamma_l"])
    return table.assign(**dict.fromkeys({*FIGURE_1, *FIGURE_2}, table.gamma_a + table.market))


@pytest.mark.parametrize("count", [1, 2, 3, 8])
@pytest.mark.parametrize("methods", [["pnwcr"], ["pnwcr", "forest"], ["pnwcr", "forest", "anand"]])
def test_any_number_of_statistics_gets_one_panel_for_each_method(count, methods):
    figure, data = surfaces(table_of(methods), FIGURE_2[:count])
    titled = [ax for ax in figure.axes if ax.get_title(loc="left")]
    assert len(titled) == count * len(methods)
    assert all(ax.collections for ax in titled)
    assert (data["mean"] == data.gamma_a + 0.5).all()
    plt.close(figure)


def test_a_reader_s_own_methods_and_statistic_can_be_drawn():
    table = table_of(["mine", "yours"]).assign(largest=1.0)
    (lines, _), (maps, _) = curves(table), surfaces(table, ["largest"])
    assert len({line.get_color() for line in lines.axes[0].lines}) == 2
    assert "largest" in maps.axes[0].get_title(loc="left")
    plt.close("all")


def test_surfaces_need_shared_costs():
    with pytest.raises(nr.InputError, match="alpha = 0.5"):
        surfaces(table_of(["pnwcr"]).assign(alpha=1))


def test_curves_draw_each_method_s_means():
    figure, _ = curves(table_of(["pnwcr", "forest"]))
    assert [line.get_ydata().tolist() for line in figure.axes[0].lines] == [[1.0, 1.5]] * 2
    plt.close(figure)
