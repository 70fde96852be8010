"""The metrics that /metrics serves to Prometheus."""

from contextlib import suppress

from prometheus_client import REGISTRY, Counter, Gauge, Histogram, generate_latest

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120)

OUTCOMES = Counter("tailswap_outcomes", "Outcomes written.", ("airline", "type"))
LAG_EVENTS = Gauge("tailswap_lag_events", "Inputs without an outcome.", ("airline",))
LAG_SECONDS = Gauge("tailswap_lag_seconds", "How long the current input has been worked on.", ("airline",))
LOST_INPUTS = Gauge(
    "tailswap_lost_inputs", "Inputs that were trimmed away or passed over.", ("airline", "kind")
)
SOLVE_SECONDS = Histogram(
    "tailswap_solve_seconds", "From reading an input to writing its outcome.", ("type",), buckets=_SECONDS
)
STAGE_SECONDS = Histogram(
    "tailswap_stage_seconds", "The time that each stage of an input takes.", ("stage",), buckets=_SECONDS
)
GAP = Gauge("tailswap_gap_ratio", "The last revision's proved gap, as a share of its cost.", ("airline",))
FAILED_TRIES = Counter("tailswap_failed_tries", "Crashes and hangs of the solver.", ("airline",))
SOLVER_PEAK = Gauge("tailswap_solver_peak_bytes", "The solver's peak memory in the last event.", ("airline",))
AIRLINES = Gauge("tailswap_airlines", "Airlines that this replica follows.")
READY = Gauge("tailswap_ready", "1 while this replica is consuming.")


def forget(code: str) -> None:
    """Removes the gauges of an airline that this replica no longer follows."""
    LOST_INPUTS.remove_by_labels({"airline": code})
    for gauge in (LAG_EVENTS, LAG_SECONDS, GAP, SOLVER_PEAK):
        with suppress(KeyError):
            gauge.remove(code)


def render() -> bytes:
    return generate_latest(REGISTRY)
