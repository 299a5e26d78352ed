import gzip
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import netrecon as nr
from netrecon._support import hashing
from netrecon.experiments import Design, cache, jobs, networks, run, runner
from netrecon.experiments.studies import Studies, grid

SETTINGS = grid([0.7, 1.0], [0.7])
DESIGNS = [
    Design(method, SETTINGS, {"banks": 15}, effort, bounds=True)
    for method, effort in (("pnwcr", 0.02), ("forest", 0.02), ("halaj-kok", 1))
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NETRECON_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def solved(monkeypatch):
    """The numbers of the markets that were computed rather than loaded."""
    numbers, work = [], runner._work
    monkeypatch.setattr(runner, "_work", lambda *a: numbers.append(a[1][1]) or work(*a))
    return numbers


def test_the_table_is_tidy_and_matches_its_networks():
    table = run(DESIGNS, 2, workers=1)
    assert len(table) == 3 * 2 * len(SETTINGS)
    assert not table.duplicated(["market", "method", "alpha", "gamma_a", "gamma_l"]).any()
    assert (table.lower_bound <= table.cost).all()
    for number, design in enumerate(DESIGNS):
        rows, market = (
            table[(table.design == number) & (table.market == 1)],
            design.draw_market(1, 0),
        )
        found = networks(design, 1)
        assert [costs.of(found[costs]) for costs in SETTINGS] == pytest.approx(list(rows.cost))
        assert all(x.assets == pytest.approx(market.assets) for x in found.values())


def test_workers_and_the_cache_do_not_change_the_table(folder):
    alone = run(DESIGNS, 3, workers=1)
    pd.testing.assert_frame_equal(alone, run(DESIGNS, 3), check_exact=True)
    shutil.rmtree(folder)
    pd.testing.assert_frame_equal(alone, run(DESIGNS, 3, workers=2), check_exact=True)


def test_a_dask_cluster_gives_the_same_table(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    alone = run(DESIGNS, 2, workers=1)
    shutil.rmtree(folder)
    elsewhere = folder.with_name("workers")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    environment = {"NETRECON_CACHE": str(elsewhere)}
    with distributed.LocalCluster(n_workers=2, env=environment, **options) as cluster:
        monkeypatch.setattr(runner, "solve_market", None)  # Only the workers can compute now.
        monkeypatch.setattr(runner, "_compile", lambda method: None)
        table = run(DESIGNS, 2, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(alone, table, check_exact=True)
    assert len(list(folder.iterdir())) == 6
    assert not elsewhere.exists()


def test_a_scheduler_without_workers_is_named(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(runner, "CONNECT_SECONDS", 2)
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=0, **options) as cluster,
        pytest.raises(nr.InputError, match="has no workers"),
    ):
        run(DESIGNS, 2, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:50], lambda b: b"", lambda b: b[:60] + b"?!" + b[62:]]
)
def test_only_missing_and_damaged_markets_are_recomputed(folder, solved, damage):
    first = run(DESIGNS[0], 2, workers=1)
    (file,) = folder.glob("pnwcr-1-*")
    file.write_bytes(damage(file.read_bytes()))
    second = run(DESIGNS[0], 3, workers=1)
    assert solved == [0, 1, 1, 2]
    pd.testing.assert_frame_equal(first, second[second.market < 2])


def test_parameters_seed_and_code_are_in_the_key(solved, monkeypatch):
    design = DESIGNS[0]
    others = [replace(design, **x) for x in ({"effort": 0.01}, {"market": {"banks": 9}})]
    for chosen, seed in ((design, 0), (design, 0), (design, 1), (others[0], 0), (others[1], 0)):
        run(chosen, 1, seed)
    monkeypatch.setattr(cache, "code_version", lambda *modules: "edited")
    run(design, 1)
    assert len(solved) == 5


@pytest.mark.parametrize(
    ("method", "file", "matters"),
    [
        ("pnwcr", "methods/corner/annealing.py", True),
        ("pnwcr", "methods/engine/hosting.py", True),
        ("pnwcr", "core_periphery.py", True),  # Imported within a function.
        ("anand", "methods/rivals/anand.py", True),  # Loaded by name.
        ("sampler", "methods/sampling/default.json", True),
        ("pnwcr", "methods/sampling/default.json", False),
        ("pnwcr", "figures/theme.py", False),
    ],
)
def test_an_edit_renames_the_results_that_depend_on_it(
    method, file, matters, tmp_path, monkeypatch
):
    job = (Design(method), 0, 0)
    before = jobs.path_of(job)
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(hashing.PACKAGE, tmp_path / "copy", ignore=ignored)
    monkeypatch.setattr(hashing, "PACKAGE", copy)
    monkeypatch.setattr(cache, "code_version", cache.code_version.__wrapped__)
    assert jobs.path_of(job) == before
    text = (copy / file).read_text("utf-8")
    if file.endswith(".py"):
        reworded = text.replace('"""', '"""Reworded. ', 1).replace("\n\n\n", "\n\n# A comment.\n")
        (copy / file).write_text(reworded, "utf-8")
        assert jobs.path_of(job) == before
    (copy / file).write_text(text + "\nedited = True\n", "utf-8")
    assert (jobs.path_of(job) != before) == matters


def test_a_module_that_does_not_exist_cannot_be_hashed():
    with pytest.raises(ModuleNotFoundError, match="netrecon.experiments.moved"):
        cache.code_version("netrecon.experiments.moved")


def test_a_bound_above_the_cost_is_an_error(monkeypatch):
    monkeypatch.setattr("netrecon.experiments.design.lower_bound", lambda *a: a[2] + 1e-6)
    with pytest.raises(RuntimeError, match="lower bound"):
        run(DESIGNS[0], 1, workers=1)


def test_format_1_still_opens(tmp_path):
    result = '{"rows": [{"cost": 2, "network": 0}], "networks": [[[0, 1], [1, 0], [3.0, 1.0]]]}'
    text = f'{{"format": 1, "name": "x.json.gz", "result": {result}}}'
    (tmp_path / "x.json.gz").write_bytes(gzip.compress(text.encode()))
    saved = cache.load(tmp_path / "x.json.gz")
    assert saved["rows"][0]["cost"] == 2
    assert nr.Network(["a", "b"], *saved["networks"][0]).links == 2


def test_near_optima_are_numbered_and_bounded():
    table = run(Design("forest", market={"banks": 20}, effort=0.05, runs=2, bounds=True), 1)
    assert list(table.draw) == list(range(8))
    assert table.cost.max() < 1.2 * table.lower_bound.min()


def test_the_paper_profile_is_the_papers_experiment():
    studies = Studies("paper")
    assert (studies.markets, len(set(studies.design("pnwcr").settings))) == (100, 195)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Design("magic"), "magic"),
        (lambda: Design("pnwcr", market={"size": 3}), "size"),
        (lambda: Design("pnwcr", []), "settings"),
        (lambda: Design("pnwcr", anchors=[nr.LinkCosts(1)]), "alpha = 0.5"),
        (lambda: Design("pnwcr", market=[]), "market"),
        (lambda: run(DESIGNS, 0), "markets"),
        (lambda: run(DESIGNS, 1, workers=0), "workers"),
        (lambda: Studies("huge"), "huge"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(nr.InputError, match=cause):
        call()


def test_minimum_density_does_not_inherit_a_tied_network_with_hubs():
    """With no exact matches every forest has 2N - 1 links, so all tie at minimum density."""
    settings = [nr.LinkCosts(1, 1, 1), nr.LinkCosts(1, 0.7, 1)]
    table = run(Design("pnwcr", settings, {"banks": 40, "median": 10**9}, 0.1), 4, workers=1)
    concentration = table.pivot(index="market", columns="gamma_a", values="lender_concentration")
    assert (concentration[0.7] > concentration[1.0]).all()


def test_an_anchor_has_a_network_of_its_own_and_other_settings_start_from_one():
    borrowers, both, between = (
        nr.LinkCosts(a, g, g) for a, g in ((0, 0.7), (0.5, 0.7), (0.5, 0.6))
    )
    design = Design("pnwcr", [borrowers, both, between], effort=0.05, anchors=[borrowers, both])
    links = {costs: set(x.to_networkx().edges) for costs, x in networks(design, 0).items()}
    assert len(links[both] & links[borrowers]) < 0.25 * len(links[both])
    assert len(links[both] & links[between]) > 0.5 * len(links[both])
