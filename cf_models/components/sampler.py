"""A set of chains on one problem, advanced together on threads."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from cf_models.components import paths
from cf_models.components.chains import Runner, named_draws, trace_names
from cf_models.components.kernels.records import Tuning
from cf_models.components.priors import Priors, centre_and_spread
from cf_models.components.problem import build_problem
from cf_models.components.spec import Covariates, Model, Sampling, parameter_names
from cf_models.components.state import SamplerState
from cf_models.components.tuning import first_tuning, warm_up
from cf_models.errors import ModelError

_BAND_DRAWS, _LEAST_BAND_DRAWS, _BAND_VALUES = 1200, 200, 20_000_000  # at most, over all chains
_LEAST_TO_RETUNE = 200


class Sampler:
    def __init__(
        self,
        y: np.ndarray,
        covariates: Covariates,
        model: Model,
        priors: Priors,
        sampling: Sampling,
        pool: Executor,
        start: SamplerState | None = None,
    ) -> None:
        self.y, self.centre, self.names = y, centre_and_spread(y)[0], parameter_names(model, covariates)
        if clashing := [name for name in covariates.mean if name.startswith("h_")]:
            raise ModelError(f"beta_{clashing[0]} would name a coefficient of the volatility. Rename the covariate.")
        problem = build_problem(y, covariates, model, priors)
        self.runners, self.tuning = [Runner(problem) for _ in range(sampling.chains)], first_tuning(problem)
        self._columns, self._pool, self._continued = trace_names(problem, covariates), pool, start is not None
        if start is None:
            for index, seed in enumerate(np.random.SeedSequence(sampling.seed).spawn(sampling.chains)):
                self.runners[index].start(seed, rough=index % 2 == 1)
        else:
            self._restore(start)

        self.sweeps, least = 0, min(sampling.min_sweeps, sampling.max_sweeps)
        self._traces: list[np.ndarray] = []
        band = max(np.clip(_BAND_VALUES // len(y), _LEAST_BAND_DRAWS, _BAND_DRAWS) // sampling.chains, 8)
        joint = math.ceil(sampling.path_draws / sampling.chains)
        # Strides are powers of two, so that the shorter one divides the longer.
        self.band = [paths.Thinned(band, _power_of_two(2 * least / band)) for _ in self.runners]
        self.joint = [paths.Thinned(2 * joint, _power_of_two(least / max(joint, 1))) for _ in self.runners]
        self._sum_every = min(4, _power_of_two(least / 200))

    def warm_up(self, sweeps: int, report: Callable[[int], None] = lambda done: None) -> None:
        done = 0

        def advance(count: int) -> np.ndarray:
            nonlocal done
            traces = np.stack(list(self._pool.map(lambda runner: runner.run(self.tuning, count), self.runners)))
            done += count
            report(done)
            return traces

        if self._continued and sweeps < _LEAST_TO_RETUNE:
            advance(sweeps)
        else:
            warm_up(self.runners, self.tuning, sweeps, advance)

    def sample(self, sweeps: int) -> None:
        def advance(runner: Runner, band: paths.Thinned, joint: paths.Thinned) -> np.ndarray:
            done, end, traces = self.sweeps, self.sweeps + sweeps, []
            while done < end:
                stride = min(band.stride, joint.stride if joint.capacity else band.stride)
                traces.append(runner.run(self.tuning, min(stride - done % stride, end - done), self._sum_every))
                done += len(traces[-1])
                if band.wants(done):
                    band.add(paths.mean_snapshot(runner.chain))
                if joint.wants(done):
                    joint.add(paths.joint_snapshot(runner.chain))
            return np.vstack(traces)

        self._traces.append(np.stack(list(self._pool.map(advance, self.runners, self.band, self.joint))))
        self.sweeps += sweeps

    def draws(self) -> np.ndarray:
        """(chain, sweep, parameter), in the order of `names`."""
        return named_draws(np.concatenate(self._traces, axis=1), self._columns, self.names, self.centre)

    def state(self) -> SamplerState:
        saved = [runner.saved() for runner in self.runners]
        chains = {name: np.stack([chain[name] for chain in saved]) for name in saved[0]}
        tuning = {name: values.copy() for name, values in self.tuning._asdict().items()}
        return SamplerState({"y": self.y, "names": np.array(self.names), **chains, **tuning})

    def _restore(self, state: SamplerState) -> None:
        state.check_continues(self.y, self.names, len(self.runners))
        shared = {"y", "names", *Tuning._fields}
        for index, runner in enumerate(self.runners):
            own = {name: values[index] for name, values in state.arrays.items() if name not in shared}
            runner.restore(own, len(state.arrays["y"]))
        for name, values in self.tuning._asdict().items():
            values[:] = state.arrays[name]


def _power_of_two(limit: float) -> int:
    """The largest that does not exceed `limit`, and 1 at least."""
    return 1 << (max(int(limit), 1).bit_length() - 1)
