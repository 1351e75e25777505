"""Steinbach's compound layers and a stop loss, against gemact and aggregate."""

import importlib
import itertools
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import xlfuncs
from benchmarks.measure import Row, SkippedError, faster, seconds, shown, worst_error
from xlfuncs.functions import loss_cache

LOSS = "poisson(mean=10) x exponential(mean=1m)"
LAYERS = [(1e6, 1e6), (2e6, 3e6), (1e6, 4e6)]
TERMS = "aad=1m, reinstatements=3, reinstatement_rate=100%"
# Converged values, which the tests confirm by a closed form and by Panjer's recursion.
PREMIUMS = {
    0.589: [3143399.0819271416, 2243359.2333908803, 5202490.163688129],
    0.3: [4612116.466677578, 4172548.0310655017, 8221757.06256203],
}
REINSTATED_PREMIUM = 598061.533898192
PEER_TOLERANCE = 1e-6
STOP_LOSS = "negbin(mean=10000, variance=1010000) x gamma(mean=10k, cv=2)"
STOP_LOSS_MEAN = 973432.4442505727  # of 50m xs 110m, which the tests confirm as a mixture of gammas
STOP_LOSS_TOLERANCE = 1e-5
_CELLS = (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048)

Job = Callable[[], Any]


def _peer(name: str) -> Any:
    try:
        module = importlib.import_module(name)
    except ImportError:
        raise SkippedError(f'{name} is not installed: pip install -e ".[peers]"') from None
    warnings.simplefilter("ignore")
    logging.disable()
    if name == "gemact":
        importlib.import_module("twiggy").emitters.clear()
    return module


def _ph(step: float, chances: Any, r: float) -> float:
    return float(step * (np.maximum(np.cumsum(chances[:0:-1]), 0) ** r).sum())


def _gemact_model(gemact: Any, layer: Any, cells: int, log2: int, method: str) -> Any:
    return gemact.LossModel(
        frequency=gemact.Frequency(dist="poisson", par={"mu": 10}),
        severity=gemact.Severity(dist="exponential", par={"theta": 1e-6}),
        policystructure=gemact.PolicyStructure(layers=layer),
        aggr_loss_dist_method="fft",
        sev_discr_method=method,
        n_sev_discr_nodes=cells + 1,
        n_aggr_dist_nodes=2**log2,
    )


def _gemact_ph(gemact: Any, attachment: float, limit: float, r: float, *grid: Any) -> float:
    total = _gemact_model(gemact, gemact.Layer(cover=limit, deductible=attachment), *grid).dist[0]
    return float(np.diff(total.nodes) @ np.maximum(1 - total.cumprobs[:-1], 0) ** r)


def _gemact_reinstated(gemact: Any, *grid: Any) -> float:
    layer = gemact.Layer(cover=1e6, deductible=1e6, aggr_deductible=1e6, n_reinst=3, reinst_percentage=1.0)
    return float(_gemact_model(gemact, layer, *grid).pure_premium_dist[0])


def _aggregate_ph(aggregate: Any, attachment: float, limit: float, r: float, cells: int, log2: int) -> float:
    """By its class, which is quicker than its language."""
    severity = {"sev_name": "expon", "sev_scale": 1e6, "sev_conditional": False}
    total = aggregate.Aggregate(
        "a", exp_en=10, exp_attachment=attachment, exp_limit=limit, freq_name="poisson", **severity
    )
    total.update(log2=log2, bs=limit / cells, padding=0)
    return _ph(limit / cells, total.agg_density, r)


def _cheapest(price: Callable[..., float], right: float, *choices: Iterable[Any]) -> Job:
    """The call on the shortest, then coarsest, grid that meets the peers' tolerance."""
    for log2 in range(8, 18):
        grids = ((cells, log2, *rest) for cells, *rest in itertools.product(_CELLS, *choices) if 8 * cells <= 2**log2)
        if good := next((grid for grid in grids if worst_error(price(*grid), right) <= PEER_TOLERANCE), None):
            return partial(price, *good)
    raise SkippedError(f"a peer did not reach {PEER_TOLERANCE} on any grid tried")


def _each(jobs: list[Job]) -> Job:
    return lambda: [job() for job in jobs]


def _ours(r: float) -> list[float]:
    loss_cache.clear()
    return [xlfuncs.PHT_PREMIUM(LOSS, r, *layer) for layer in LAYERS]


_METHODS = ("massdispersal", "localmoments")


def steinbach() -> Iterator[Row]:
    (time_taken,), error = seconds(partial(_ours, 0.3)), worst_error(_ours(0.3), PREMIUMS[0.3])
    yield Row("Steinbach's three layers, PH at r = 0.3", shown(time_taken, error), "", "", "1e-8", error <= 1e-8)
    right = PREMIUMS[0.589]
    for name, price, choices in (("gemact", _gemact_ph, [_METHODS]), ("aggregate", _aggregate_ph, [])):
        peer = _peer(name)
        pairs = zip(LAYERS, right, strict=True)
        theirs = _each([_cheapest(partial(price, peer, *layer, 0.589), value, *choices) for layer, value in pairs])
        yield _race("The same at r = 0.589", partial(_ours, 0.589), name, theirs, right)


def reinstatements() -> Iterator[Row]:
    def ours() -> Any:
        loss_cache.clear()
        return xlfuncs.LAYER_PREMIUM(LOSS, None, 1e6, 1e6, TERMS)

    theirs = _cheapest(partial(_gemact_reinstated, _peer("gemact")), REINSTATED_PREMIUM, _METHODS)
    yield _race("An aggregate deductible and three paid reinstatements", ours, "gemact", theirs, REINSTATED_PREMIUM)


def _race(work: str, ours: Job, name: str, theirs: Job, right: Any) -> Row:
    (mine, other), error = seconds(ours, theirs, rounds=41), worst_error(ours(), right)
    against = f"{name}: {shown(other, worst_error(theirs(), right))}"
    met = other >= 3 * mine and error <= 1e-8
    return Row(work, shown(mine, error), against, faster(mine, other), "3 times, at 1e-8", met)


def _gemact_stop_loss(gemact: Any, step: float, log2: int, method: str) -> float:
    model = gemact.LossModel(
        frequency=gemact.Frequency(dist="nbinom", par={"n": 100, "p": 1 / 101}),
        severity=gemact.Severity(dist="gamma", par={"a": 0.25, "scale": 40e3}),
        policystructure=gemact.PolicyStructure(layers=gemact.Layer(aggr_deductible=110e6, aggr_cover=50e6)),
        aggr_loss_dist_method="fft",
        sev_discr_method=method,
        sev_discr_step=step,
        n_sev_discr_nodes=int(1e6 / step),
        n_aggr_dist_nodes=2**log2,
    )
    return float(model.pure_premium_dist[0])


def _shortest(price: Callable[[float, int, str], float]) -> Job:
    """The call on the shortest grid that gives the stop loss to five digits, of those that hold nearly every year."""
    for log2, span, method in itertools.product(range(12, 22), (164e6, 170e6, 180e6, 200e6), _METHODS):
        job = partial(price, span / 2**log2, log2, method)
        with suppress(ValueError):  # gemact refuses a grid on which round-off makes a chance negative
            if worst_error(job(), STOP_LOSS_MEAN) <= STOP_LOSS_TOLERANCE:
                return job
    raise SkippedError(f"a peer did not reach {STOP_LOSS_TOLERANCE} on any grid tried")


def stop_loss() -> Iterator[Row]:
    def ours() -> Any:
        loss_cache.clear()
        return xlfuncs.LAYER_MEAN(STOP_LOSS, 0, None, "aad=110m, aal=50m")

    theirs = _shortest(partial(_gemact_stop_loss, _peer("gemact")))
    yield _race("A stop loss on 10,000 claims a year", ours, "gemact", theirs, STOP_LOSS_MEAN)
