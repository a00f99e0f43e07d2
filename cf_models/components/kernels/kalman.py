"""The Gaussian block: the likelihood of an AR(1) path seen through noise, and a draw of its coefficients and path.

Each lane filters its own segment as if the state on its first day, the *knot*, were one more coefficient. A
scalar filter over the eight knots then joins the segments exactly. The filter's columns are z, the constant, the
covariates, and last the knot.
"""

import math

import numpy as np

from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.elementary import LOG_2, fill_normal, log, normal, total
from cf_models.components.kernels.lanes import WIDTH, any_less, lane, load, repeat, split_exponent, sqrt, store
from cf_models.components.kernels.records import Autoregression, Design, Filtering, Work

CHUNK = 16  # rows: few enough that their errors stay in the fastest cache and their determinant cannot overflow
_FORGOTTEN = 1e-28  # the squared weight of a knot on a later day, below which it is dropped


@inner
def combine(constant: float, columns: np.ndarray, slopes: np.ndarray, out: np.ndarray) -> None:
    rows = len(out) // WIDTH
    for row in range(rows):
        store(out, row, constant)
    for j in range(len(slopes)):
        slope = slopes[j]
        for row in range(rows):
            store(out, row, load(out, row) + slope * load(columns, j * rows + row))


@inner
def evidence(
    design: Design, z: np.ndarray, weight: np.ndarray, phi: float, sigma: float, f: Filtering, slot: int
) -> float:
    """Log likelihood with the path and coefficients integrated out, less terms in the weights and priors alone."""
    rows, knot, stride = len(z) // WIDTH, len(design.coefficient_priors) + 1, len(f.states)
    errors, gains, states, products = f.errors, f.gains, f.states, f.products
    for i in range(knot + 1):
        store(states, i, 1.0 if i == knot else 0.0)
        for j in range(i + 1):
            store(products, i * stride + j, 0.0)
    # The state's variance is scaled / determinant. Kept as a fraction, no day waits for the last one's division.
    scaled = state = z_z = z_one = one_one = exponents = repeat(0.0)
    one_error = determinant = repeat(1.0)
    columns = knot + 1
    for start in range(0, rows, CHUNK):
        count = min(CHUNK, rows - start)
        for r in range(count):
            value, precision = load(z, start + r), load(weight, start + r)
            grown = determinant + scaled * precision
            inverse = determinant / grown
            scaled, determinant = phi * phi * scaled + sigma * sigma * grown, grown
            precision *= inverse
            carry, error = phi * inverse, value - state
            if columns > 2:
                store(gains, r, precision)
                store(gains, CHUNK + r, carry)
                store(errors, r, error)
                store(errors, CHUNK + r, one_error)
            weighted = precision * error
            z_z += weighted * error
            z_one += weighted * one_error
            one_one += precision * one_error * one_error
            state = phi * value - carry * error
            one_error = (1 - phi) + carry * one_error
        mantissa, exponent = split_exponent(determinant)
        scaled, determinant, exponents = scaled * (mantissa / determinant), mantissa, exponents + exponent
        for i in range(2, columns):
            own, first = load(states, i), (i - 2) * rows + start
            for r in range(count):
                value = load(design.direct, first + r)
                error = value - own
                store(errors, i * CHUNK + r, error)
                own = (phi * value - load(design.push, first + r)) - load(gains, CHUNK + r) * error
            store(states, i, own)
            for j in range(i + 1):
                product = load(products, i * stride + j)
                for r in range(count):
                    product += load(gains, r) * load(errors, i * CHUNK + r) * load(errors, j * CHUNK + r)
                store(products, i * stride + j, product)
        if columns > knot and not any_less(_FORGOTTEN, load(states, knot) * load(states, knot)):
            columns = knot
    store(states, 0, state)
    store(states, 1, 1.0 - one_error)
    store(products, 0, z_z)
    store(products, stride, z_one)
    store(products, stride + 1, one_one)
    for segment in range(WIDTH):
        f.knot_moments[slot, segment, 3] = lane(scaled / determinant, segment)
    return _join_segments(design, phi, sigma, f, slot) - 0.5 * total(log(determinant) + exponents * LOG_2)


@inner
def _join_segments(design: Design, phi: float, sigma: float, f: Filtering, slot: int) -> float:
    """Integrate out the knots, then the coefficients, whose Cholesky factor and whitened mean stay in `gram`."""
    gram, means, moments, products = f.gram[slot], f.knot_means[slot], f.knot_moments[slot], f.products
    priors, knot = design.coefficient_priors, len(design.coefficient_priors) + 1
    for i in range(knot):
        means[0, 0, i] = -design.first_push[i - 2] / (1 - phi) if i >= 2 else 0.0
        for j in range(i + 1):
            gram[i, j] = 0.0
    variance, determinant = sigma * sigma / (1 - phi * phi), 1.0
    for s in range(WIDTH):
        information, carry = products[knot, knot, s], f.states[knot, s]
        determinant *= 1 + variance * information
        updated = variance / (1 + variance * information)
        for i in range(knot):
            mean_i, cross_i = means[s, 0, i], products[knot, i, s]
            surprise = cross_i + information * mean_i
            means[s, 1, i] = mean_i - updated * surprise
            means[s + 1, 0, i] = f.states[i, s] + carry * means[s, 1, i]
            for j in range(i + 1):
                gram[i, j] += products[i, j, s] + mean_i * products[knot, j, s] + surprise * means[s, 1, j]
        moments[s, 0], moments[s, 1], moments[s, 2] = variance, updated, carry
        variance = moments[s, 3] + carry * carry * updated
    moments[WIDTH, 0] = variance

    result = -0.5 * (math.log(determinant) + gram[0, 0])
    for i in range(1, knot):
        precision = 1 / (priors[i - 1, 1] * priors[i - 1, 1])
        gram[i, i] += precision
        gram[i, 0] += precision * priors[i - 1, 0]
        for j in range(1, i + 1):
            rest = gram[i, j]
            for m in range(1, j):
                rest -= gram[i, m] * gram[j, m]
            gram[i, j] = math.sqrt(rest) if i == j else rest / gram[j, j]
        for j in range(1, i):
            gram[i, 0] -= gram[i, j] * gram[j, 0]
        gram[i, 0] /= gram[i, i]
        result += 0.5 * gram[i, 0] * gram[i, 0] - math.log(gram[i, i])
    return result


@inner
def _knot_mean(columns: np.ndarray, coefficients: np.ndarray) -> float:
    mean = columns[0]
    for j in range(len(coefficients)):
        mean -= coefficients[j] * columns[j + 1]
    return mean


@inner
def draw(
    design: Design, part: Autoregression, phi: float, sigma: float, work: Work, slot: int, streams: np.ndarray
) -> None:
    """The coefficients, the knots, then the days between. `slot` holds `evidence` at this phi and sigma."""
    f, b, path, push, trend = work.filtering, part.coefficients, part.path, part.push, part.trend
    gram, means, moments, knots = f.gram[slot], f.knot_means[slot], f.knot_moments[slot], f.knots
    for i in range(len(b), 0, -1):
        rest = gram[i, 0] + normal(streams)
        for j in range(i + 1, len(b) + 1):
            rest -= gram[j, i] * b[j - 1]
        b[i - 1] = rest / gram[i, i]
    combine(b[0], design.direct, b[1:], trend)
    if not design.moves:
        return
    if len(b) > 1:
        combine(0.0, design.push, b[1:], push)

    knots[WIDTH] = _knot_mean(means[WIDTH, 0], b) + math.sqrt(moments[WIDTH, 0]) * normal(streams)
    for s in range(WIDTH - 1, -1, -1):
        ratio, miss = moments[s, 1] / moments[s + 1, 0], knots[s + 1] - _knot_mean(means[s + 1, 0], b)
        knots[s] = _knot_mean(means[s, 1], b) + moments[s, 2] * ratio * miss
        knots[s] += math.sqrt(ratio * moments[s, 3]) * normal(streams)

    # Going forward, write each day as an intercept, noise included, plus a slope times the next day.
    rows, slopes = len(path) // WIDTH, work.spare
    fill_normal(path, streams)
    state, variance = load(knots, 0), repeat(0.0)
    for row in range(rows):
        precision = load(work.weight, row)
        variance /= 1.0 + variance * precision
        filtered = state + variance * precision * (load(work.z, row) - load(trend, row) - state)
        predicted = phi * phi * variance + sigma * sigma
        share = variance / predicted
        state, variance = phi * filtered + load(push, row), predicted
        store(slopes, row, phi * share)
        store(path, row, filtered - phi * share * state + sigma * sqrt(share) * load(path, row))
    state = load(knots[1:], 0)
    for row in range(rows - 1, -1, -1):
        state = load(path, row) + load(slopes, row) * state
        store(path, row, state)
