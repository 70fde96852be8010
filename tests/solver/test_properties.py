"""Seeded comparisons with brute force and with networkx."""

from dataclasses import replace
from itertools import count, islice
from math import inf
from random import Random

import networkx as nx
import numpy as np
import pytest

from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.methods.paper.min_cost_flow import MinCostFlow
from tailswap_solver.network.build import Network
from tailswap_solver.network.candidates import Candidates
from tailswap_solver.network.layers import OwnLayers
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, apply_rotations
from tailswap_solver.revise import revise
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.validate import line_faults, revision_faults
from tailswap_solver.search.describe import describe
from tailswap_solver.search.shortcuts import shortcut
from tailswap_solver.search.window import window_of
from tailswap_solver.work import WorkBudget
from tests.solver.brute_force import cheapest
from tests.solver.random_problems import random_problem
from tests.solver.searching import searched


def problems(how_many, **shape):
    """Those that need a search, in a window short enough for brute force."""
    made = ((seed, random_problem(seed, **shape)) for seed in count())
    hard = ((seed, asked, window_of(asked)) for seed, asked in made if not shortcut(asked))
    return islice(
        ((seed, asked, window) for seed, asked, window in hard if window.end - window.start < 1500), how_many
    )


def best_option(asked, window, **policy):
    found = searched(asked, window, **policy)
    if found is None:
        return None
    plan, placed = found.best.plan.lines, found.best.revised.placed
    assert revision_faults(asked, plan, window, placed) == []
    assert found.bound <= found.best.cost + 0.01
    return describe(asked, plan, placed, found.bound)


def waits_in_a_stop(asked, option):
    """Through passengers who sit out a check count as carried, which neither search reckons on."""
    plan = apply_rotations(asked.plan, option.rotations)
    slots = [*asked.standing, *map(Check.from_row, option.checks)]
    return any(
        trip.departure < slot.start < trip.legs[-1].departure
        for slot in slots
        for trip in asked.airline.trips(slot.tail, plan[slot.tail])
    )


@pytest.mark.parametrize("checks", [1, 2])
def test_the_exact_method_matches_brute_force(checks):
    solved = 0
    for seed, asked, window in problems(150, checks=checks):
        option, least = best_option(asked, window), cheapest(asked, window)
        if option is None:
            assert least == inf, seed
        elif waits_in_a_stop(asked, option):
            assert option.cost.total <= least + 0.05, seed
        else:
            assert option.cost.total == pytest.approx(least, rel=1e-3, abs=0.05), seed
            assert option.cost.lower_bound <= least + 0.05, seed
            solved += 1
    assert solved > 60


@pytest.mark.slow
def test_checks_within_stops_never_give_an_invalid_plan():
    options = [best_option(asked, window) for _, asked, window in problems(150, in_stops=1.0, most_legs=5)]
    assert sum(map(bool, options)) > 50


@pytest.mark.slow
def test_the_lagrangian_bounds_enclose_the_optimum_and_the_other_methods_never_beat_it():
    closed = 0
    for seed, asked, window in problems(60):
        exact, relaxed = (best_option(asked, window, method=method) for method in ("exact", "lagrangian"))
        assert bool(exact) == bool(relaxed), seed
        if not exact or waits_in_a_stop(asked, exact):
            continue
        assert relaxed.cost.lower_bound <= exact.cost.total + 0.05, seed
        closed += relaxed.cost.total <= exact.cost.total + 0.05
        basic, paths = (
            best_option(asked, window, strategies=(), two_stage=True),
            best_option(asked, window, method="ssp"),
        )
        assert bool(basic) == bool(paths), seed
        if basic:
            assert exact.cost.lower_bound - 0.05 <= basic.cost.total <= paths.cost.total + 0.05, seed
    assert closed > 35


@pytest.mark.slow
@pytest.mark.parametrize("in_stops", [0.0, 1.0])
@pytest.mark.parametrize(
    "method",
    [
        {},
        {"two_stage": True},
        {"method": "lagrangian"},
        {"method": "lagrangian", "two_stage": True},
        {"method": "ssp"},
    ],
    ids=str,
)
def test_the_raw_bound_is_never_above_the_optimum(method, in_stops):
    positive = 0
    for seed, asked, window in problems(60, in_stops=in_stops, most_legs=4):
        if found := searched(asked, window, **method):
            assert found.bound <= min(found.best.cost, cheapest(asked, window)) + 0.01, seed
            positive += found.bound > 0
    assert positive > 15 or method == {"method": "ssp"}


def test_a_check_that_sits_in_a_stop_does_not_put_the_bound_above_the_cost():
    asked = random_problem(186, in_stops=1.0, most_legs=5)
    found = searched(asked, window_of(asked))
    assert found.bound <= found.best.cost


def test_a_check_that_is_met_already_claims_no_gap_where_savings_could_be_made():
    cheaper = 0
    for seed in range(150):
        asked = random_problem(seed, count_savings=True, cancel_cost=0, stranded_passenger_cost=0)
        if (found := shortcut(asked)) and found.window.end - found.window.start < 1500:
            least = cheapest(asked, found.window)
            assert revise(asked).cost.lower_bound <= least + 0.1, seed
            cheaper += least < 0
    assert cheaper > 0


def test_the_network_simplex_agrees_with_networkx_after_every_warm_restart():
    for seed, asked, window in problems(40, tails=5, most_legs=5):
        scope, random = (
            Scope(Rules(asked), window, WorkingPlan.unchanged(asked), asked.plan, asked.checks),
            Random(seed),
        )
        candidates = Candidates(scope)
        network = Network(candidates, OwnLayers(scope.to_place_ids), candidates.variants)
        arcs, simplex = network.arcs, MinCostFlow(network, network.arcs, WorkBudget(1))
        limited = (arcs.span > 0) | (arcs.check >= 0)
        for _ in range(3):
            cost = np.array([random.randint(-900 * int(earns), 900) for earns in limited], dtype=float)
            graph = nx.MultiDiGraph()
            graph.add_nodes_from(
                (node, {"demand": -int(n)}) for node, n in enumerate(simplex.timeline.supply)
            )
            for edge, ends in enumerate(zip(simplex.tail.tolist(), simplex.head.tolist(), strict=True)):
                capacity = 1 if edge < len(arcs) and limited[edge] else len(scope.aircraft)
                graph.add_edge(*ends, weight=int(cost[edge]) if edge < len(arcs) else 0, capacity=capacity)
            assert cost @ simplex.solve(cost) == nx.network_simplex(graph)[0], seed


def fewest_moves(asked, window, plan, checks):
    """Of every way to share each fleet's trips among its tails, the fewest legs off their planned tail."""
    airline, total = asked.airline, 0
    for fleet in airline.fleets.values():
        tails = [tail for tail in plan if airline.fleet_of[tail] is fleet]
        trips = sorted((trip, tail) for tail in tails for trip in airline.trips(tail, plan[tail]))
        shares = [dict.fromkeys(tails, ())]
        for trip, flyer in trips:
            shares = [
                share | {tail: share[tail] + trip.legs}
                for share in shares
                for tail in (tails if trip.departure >= window.start else [flyer])
                if not any(line_faults(airline, tail, share[tail] + trip.legs, ()))
            ]
        total += min(
            sum(airline.flight_of[leg.id].tail != tail for tail in tails for leg in share[tail])
            for share in shares
            if not any(any(line_faults(airline, tail, share[tail], checks)) for tail in tails)
        )
    return total


@pytest.mark.slow
def test_the_split_of_a_small_fleet_moves_the_fewest_legs_possible():
    moved = 0
    for seed, asked, window in problems(200, tails=5, most_legs=4, strategies=["swap", "delay"]):
        check = replace(asked.checks[0], end_airport=None, latest_start=None)
        asked = replace(asked, checks=(check,), standing=())
        option = best_option(asked, window)
        if not option or option.counts.ferries:
            continue
        plan = apply_rotations(asked.plan, option.rotations)
        # A leg that lands within a turn of the check is tied to it by the flow, not by the split.
        if not any(check.start - 60 < leg.arrival <= check.start for leg in plan[check.tail]):
            assert option.counts.tail_changes == fewest_moves(asked, window, plan, [check]), seed
            moved += option.counts.tail_changes > 0
    assert moved > 15
