"""Where a sweep's time goes, in CPU nanoseconds a day, on a series simulated from PST's Table 1."""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import njit

from benchmarks.sampler_cases import WARMUP, simulated_table_1
from cf_models.components.kernels import dynamics, elementary, jumps, kalman, mixture
from cf_models.components.kernels.records import Chain, Problem, Tuning, Work

_REPEATS, _ROUNDS = 20, 30
_STEPS = (
    "mixture indicators",
    "Kalman pass, mean",
    "Kalman pass, volatility",
    "draw of a path",
    "of which, its normals",
    "jump block",
    "of which, all but the probit's proposals",
)


@njit
def _repeat_step(step: int, problem: Problem, chain: Chain, work: Work, tuning: Tuning) -> None:
    slot = np.intp(0)
    phi, sigma = dynamics.natural(problem.volatility, chain.volatility.point)
    for _ in range(_REPEATS):
        if step == 0:
            mixture.linearize(problem, chain, work)
        elif step == 1:
            dynamics.log_posterior(problem.mean, chain.mean.point, work, slot)
        elif step == 2:
            dynamics.log_posterior(problem.volatility, chain.volatility.point, work, slot)
        elif step == 3:
            kalman.draw(problem.volatility, chain.volatility, phi, sigma, work, slot, chain.streams)
        elif step == 4:
            elementary.fill_normal(work.spare, chain.streams)
        else:
            jumps.update(problem, chain, work, tuning.jump_step, tuning.proposals[2] if step == 5 else 0)


def _seconds(action: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=11_000)
    days = parser.parse_args().days
    with ThreadPoolExecutor(1) as pool:
        sampler = simulated_table_1(days).sampler(pool)
        sampler.warm_up(WARMUP)
    runner, tuning = sampler.runners[0], sampler.tuning
    state = runner.problem, runner.chain, runner.work, tuning
    rounds = [
        [_seconds(runner.run, tuning, _REPEATS), *(_seconds(_repeat_step, step, *state) for step in range(len(_STEPS)))]
        for _ in range(_ROUNDS)
    ]
    costs = 1e9 * np.median(rounds, axis=0) / (_REPEATS * days)
    for name, cost in zip(("whole sweep", *_STEPS), costs, strict=True):
        print(f"{name:42}{cost:6.1f} ns {cost / costs[0]:5.0%}")


if __name__ == "__main__":
    main()
