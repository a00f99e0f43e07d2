"""Persistence and variance of an AR(1), drawn with its path and coefficients integrated out."""

import math

import numpy as np

from cf_models.components.kernels import kalman
from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.elementary import normal
from cf_models.components.kernels.metropolis import log_scale_prior
from cf_models.components.kernels.records import Design, Work

_RADIUS = 1.5  # of the pentagon of probes, in posterior standard deviations
_OVERRELAXATION = -0.9


@inner
def natural(design: Design, point: np.ndarray) -> tuple[float, float]:
    """phi and sigma."""
    return (math.tanh(point[0]), math.exp(point[1])) if design.moves else (0.0, 0.0)


@inner
def log_posterior(design: Design, point: np.ndarray, work: Work, slot: int) -> float:
    if not (abs(point[0]) < 12 and abs(point[1]) < 150):
        return -math.inf
    phi, sigma = natural(design, point)
    result = kalman.evidence(design, work.z, work.weight, phi, sigma, work.filtering, slot)
    if design.moves:
        distance = (phi - design.phi_prior[0]) / design.phi_prior[1]
        result += math.log1p(-phi * phi) - 0.5 * distance * distance + log_scale_prior(point[1], design.sigma_prior)
    return result


@inner
def _place(guide: np.ndarray, x: float, y: float, out: np.ndarray) -> None:
    out[0] = guide[0, 0] + guide[1, 0] * x
    out[1] = guide[0, 1] + guide[2, 0] * x + guide[2, 1] * y


@inner
def reflect(design: Design, point: np.ndarray, guide: np.ndarray, work: Work, slot: int, streams: np.ndarray) -> float:
    """Propose, in `work.candidate`, a point across the conditional's mode. Returns the log Hastings ratio.

    Six probes give a normal approximation. They do not depend on `point`, so an autoregressive step that keeps
    that normal is reversible. Overshooting offsets the drag of the mixture indicators, which were drawn to suit
    `point`. The ratio is -inf if the probes show no peak.
    """
    _place(guide, 0.0, 0.0, work.candidate)
    centre = log_posterior(design, work.candidate, work, slot)
    slope_x = slope_y = bowl = stretch = twist = 0.0
    for corner in range(5):
        cosine, sine = math.cos(0.4 * math.pi * corner), math.sin(0.4 * math.pi * corner)
        _place(guide, _RADIUS * cosine, _RADIUS * sine, work.candidate)
        rise = 0.4 * (log_posterior(design, work.candidate, work, slot) - centre) / _RADIUS
        slope_x += rise * cosine
        slope_y += rise * sine
        bowl -= rise / _RADIUS
        stretch -= 2 * rise * (cosine * cosine - sine * sine) / _RADIUS
        twist -= 4 * rise * cosine * sine / _RADIUS
    if not (bowl > 0 and bowl * bowl > stretch * stretch + twist * twist):
        return -math.inf
    # The precision is [[a, 0], [b, c]] times its transpose; (u, v) is the point whitened by it, about the peak.
    a = math.sqrt(bowl + stretch)
    b = twist / a
    c = math.sqrt(bowl - stretch - b * b)
    peak_u = slope_x / a
    peak_v = (slope_y - b * peak_u) / c
    x = (point[0] - guide[0, 0]) / guide[1, 0]
    y = (point[1] - guide[0, 1] - guide[2, 0] * x) / guide[2, 1]
    u, v = a * x + b * y - peak_u, c * y - peak_v
    noise = math.sqrt(1 - _OVERRELAXATION * _OVERRELAXATION)
    new_u, new_v = _OVERRELAXATION * u + noise * normal(streams), _OVERRELAXATION * v + noise * normal(streams)
    y = (new_v + peak_v) / c
    _place(guide, (new_u + peak_u - b * y) / a, y, work.candidate)
    return 0.5 * (new_u * new_u + new_v * new_v - u * u - v * v)
