"""Starts, runs, saves and restores the chains that the kernels work on."""

import numpy as np

from cf_models.components.kernels import sweep
from cf_models.components.kernels.kalman import CHUNK
from cf_models.components.kernels.lanes import WIDTH
from cf_models.components.kernels.records import (
    HALF_NORMAL,
    Autoregression,
    Chain,
    Design,
    Filtering,
    Jumps,
    Problem,
    Tuning,
    Work,
)
from cf_models.components.priors import centre_and_spread
from cf_models.components.problem import to_days, to_lanes
from cf_models.components.spec import Covariates
from cf_models.errors import ModelError

_JUMP_AT_START = 6  # spreads from the median
_LARGEST_JUMP = 4  # multiples of sigma_xi, at the start
_SMOOTH, _ROUGH = (2.0, 0.15), (0.3, 1.0)  # atanh phi_h and sigma_h, at the start


class Runner:
    """One chain, with its own random numbers, scratch space and running sums."""

    def __init__(self, problem: Problem) -> None:
        self.problem, length = problem, len(problem.y)
        noise = 0 if problem.volatility.moves else len(problem.volatility.coefficient_priors)

        def part(design: Design, dimensions: int) -> Autoregression:
            return Autoregression(np.zeros(dimensions), np.zeros(len(design.coefficient_priors)), *_aligned(3, length))

        self.chain = Chain(
            part(problem.mean, 2 + noise),
            part(problem.volatility, 2),
            Jumps(np.zeros(len(problem.jumps.coefficient_priors)), np.zeros(1), *_aligned(2, length)),
            *_aligned(2, length),
            np.zeros((4, WIDTH), dtype=np.uint64),
        )  # type: ignore[call-arg]
        sizes = [len(part.coefficients) for part in self.chain[:3]]
        columns = max(sizes) + 2
        filtering = Filtering(
            _aligned(columns, CHUNK * WIDTH),
            _aligned(2, CHUNK * WIDTH),
            np.zeros((columns, WIDTH)),
            np.zeros((columns, columns, WIDTH)),
            np.zeros((2, columns, columns)),
            np.zeros((2, WIDTH + 1, 2, columns)),
            np.zeros((2, WIDTH + 1, 4)),
            np.zeros(WIDTH + 1),
        )
        z, weight, spare = _aligned(3, length)
        chance = np.zeros(problem.jumps.levels.shape[1])
        self.work = Work(z, weight, spare, chance, np.zeros(columns), np.zeros(columns), filtering)
        self.sums, self.summed = _aligned(len(sweep.SUMS), length), 0
        self.accepted = np.zeros(4)
        self._trace_width = 5 + sum(sizes)

    def run(self, tuning: Tuning, sweeps: int, sum_every: int = 0) -> np.ndarray:
        """Returns a row a sweep, with the columns of `trace_names`."""
        trace = np.empty((sweeps, self._trace_width))
        sweep.run(self.problem, self.chain, self.work, tuning, trace, self.accepted, self.sums, sum_every)
        self.summed += -(-sweeps // sum_every) if sum_every else 0
        return trace

    def start(self, seed: np.random.SeedSequence, rough: bool = False) -> None:
        """Scatter the parameters about values that suit the series, so that R-hat can tell chains apart.

        A thin index can have two modes: smooth volatility with many jumps, and rough volatility with few.
        """
        problem, chain, rng = self.problem, self.chain, np.random.default_rng(seed)
        chain.streams[:] = np.array([np.random.SFC64(own).state["state"]["state"] for own in seed.spawn(WIDTH)]).T
        values = problem.y[problem.observed > 0]
        spread = centre_and_spread(values)[1] if problem.jumps.on or problem.volatility.moves else values.std()

        def near(centre: float) -> float:
            return centre + 0.3 * rng.standard_normal()

        for design, part, phi, sigma in (
            (problem.mean, chain.mean, 2.5, 0.02 * spread),
            (problem.volatility, chain.volatility, *(_ROUGH if rough else _SMOOTH)),
        ):
            likely = np.clip(design.phi_prior[0] + design.phi_prior[1] * np.array([-2, 2]), -0.9999, 0.9999)
            part.point[0] = np.clip(near(phi), *np.arctanh(likely))
            part.point[1] = _within_prior(near(np.log(sigma)), design.sigma_prior)
        chain.volatility.coefficients[0] = near(2 * np.log(spread))
        chain.mean.point[2:3] = chain.volatility.coefficients[0]
        chain.jumps.coefficients[0] = near(-1.8)
        chain.jumps.log_sigma[0] = _within_prior(near(np.log(8 * spread)), problem.jumps.sigma_prior)
        chain.jumps.size[:] = self._evident_jumps()
        self._admit_as_jumps(problem.y)
        self.refresh()

    def saved(self) -> dict[str, np.ndarray]:
        """All that the next sweep reads. It draws the mean's path and the jumps' sizes before it uses them."""
        daily = {"path": self.chain.volatility.path, "jumped": self.chain.jumps.size != 0}
        return self._parameters() | {name: to_days(values) for name, values in daily.items()}

    def restore(self, saved: dict[str, np.ndarray], days: int) -> None:
        """Take up a chain that knew the first `days` days."""
        for name, values in self._parameters().items():
            if name not in saved or saved[name].shape != values.shape:
                raise ModelError("The sampler state has another layout than this model's. Fit afresh.")
            values[:] = saved[name]
        path, jumped = np.zeros(len(self.problem.y)), to_days(self._evident_jumps())
        path[: len(saved["path"])], jumped[:days] = saved["path"], saved["jumped"][:days]
        self.chain.volatility.path[:], self.chain.jumps.size[:] = to_lanes(path), to_lanes(jumped)
        self._admit_as_jumps(to_days(self.problem.y)[days:])
        self.refresh()

    def refresh(self) -> None:
        """Recompute what follows from the volatility's coefficients and path."""
        design, part = self.problem.volatility, self.chain.volatility
        part.trend[:] = part.coefficients[0] + part.coefficients[1:] @ design.direct[:-1]
        part.push[:] = part.coefficients[1:] @ design.push[:-1]
        self.chain.variance[:] = np.exp(part.trend + part.path)

    def _parameters(self) -> dict[str, np.ndarray]:
        chain = self.chain
        return {
            "mean_point": chain.mean.point,
            "volatility_point": chain.volatility.point,
            "volatility_coefficients": chain.volatility.coefficients,
            "jump_coefficients": chain.jumps.coefficients,
            "jump_log_sigma": chain.jumps.log_sigma,
            "streams": chain.streams,
        }

    def _admit_as_jumps(self, values: np.ndarray) -> None:
        """An outlier that starts far beyond sigma_xi becomes volatility, and every chain stays in that minor mode."""
        if self.problem.jumps.on and values.any():
            least = np.log(np.abs(values).max() / _LARGEST_JUMP)
            self.chain.jumps.log_sigma[0] = max(self.chain.jumps.log_sigma[0], least)

    def _evident_jumps(self) -> np.ndarray:
        spread = centre_and_spread(self.problem.y[self.problem.observed > 0])[1]
        return (np.abs(self.problem.y) > _JUMP_AT_START * spread) & self.problem.jumps.on


def trace_names(problem: Problem, covariates: Covariates) -> list[str]:
    """A trace has phi as its atanh, sigma as its log, and mu_d less the series' median."""
    names = ["phi_mu", "sigma_mu", "phi_h", "sigma_h", "sigma_xi"]
    names += [f"lambda_{i + 1}" for i in range(len(problem.jumps.coefficient_priors))]
    names += ["mu_d", *(f"beta_{name}" for name in covariates.mean), "mu_h"]
    return names + [f"gamma_{name}" for name in covariates.scale] + [f"beta_h_{name}" for name in covariates.volatility]


def named_draws(trace: np.ndarray, columns: list[str], names: list[str], centre: float) -> np.ndarray:
    draws = trace.copy()
    draws[..., [0, 2]], draws[..., [1, 3, 4]] = np.tanh(trace[..., [0, 2]]), np.exp(trace[..., [1, 3, 4]])
    draws[..., columns.index("mu_d")] += centre
    return draws[..., [columns.index(name) for name in names]]


def _within_prior(log_sigma: float, prior: np.ndarray) -> float:
    kind, scale, shape = prior
    if kind == HALF_NORMAL:
        return float(min(log_sigma, np.log(2 * scale)))
    mode, reach = 0.5 * np.log(scale / shape), 1 / np.sqrt(shape)
    return float(np.clip(log_sigma, mode - reach, mode + 2 * reach))


def _aligned(count: int, length: int) -> np.ndarray:
    """Zeros whose rows of lanes each fill one cache line."""
    buffer = np.zeros(count * length + WIDTH)
    skip = -buffer.ctypes.data % (8 * WIDTH) // 8
    return buffer[skip : skip + count * length].reshape(count, length)
