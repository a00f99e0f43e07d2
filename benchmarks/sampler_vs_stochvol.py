"""Plain stochastic volatility against R's stochvol, on a simulated series, with the same priors.

R must find the package: set R_LIBS if it is in a library of its own.
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.sampler_cases import VOLATILITY, Case, efficiency, print_comparison, simulated_volatility, timed_run

# Its default sampler, with interweaving. It keeps only the last day's volatility, which saves it time.
_SCRIPT = """
given <- commandArgs(TRUE)
y <- scan(given[1], quiet = TRUE)
run <- function(draws, ...) {
  stochvol::svsample(y, draws = draws, burnin = 0, priormu = c(0, sqrt(10)), priorphi = c(1, 1), priorsigma = 1,
                     quiet = TRUE, ...)
}
set.seed(1)
seconds <- 0
for (chain in 1:2) {
  warm <- run(1000, thinlatent = 1000)
  last <- as.list(as.matrix(warm$para)[1000, c("mu", "phi", "sigma")])
  fit <- run(as.integer(given[3]), keeptime = "last", startpara = last, startlatent = as.vector(as.matrix(warm$latent)))
  seconds <- seconds + fit$runtime[["user.self"]] + fit$runtime[["sys.self"]]
  write.table(as.matrix(fit$para)[, names(last)], given[2], append = TRUE, row.names = FALSE, col.names = FALSE)
}
cat(seconds)
"""


def stochvol_version() -> str | None:
    if shutil.which("Rscript") is None:
        return None
    found = subprocess.run(["Rscript", "-e", 'cat(format(packageVersion("stochvol")))'], capture_output=True, text=True)
    return found.stdout if found.returncode == 0 else None


def stochvol_run(case: Case, sweeps: int) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        script, series, draws = (Path(folder, name) for name in ("run.R", "y.txt", "draws.txt"))
        script.write_text(_SCRIPT)
        np.savetxt(series, case.y)
        seconds = float(subprocess.check_output(["Rscript", script, series, draws, str(sweeps)]))
        print(f"stochvol took {1e9 * seconds / (2 * sweeps * len(case.y)):.0f} CPU nanoseconds a day and sweep.")
        return efficiency(np.loadtxt(draws).reshape(2, sweeps, -1), VOLATILITY, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=11_000)
    parser.add_argument("--sweeps", type=int, default=12_000, help="of each stochvol chain; ours get half")
    options = parser.parse_args()
    case, version = simulated_volatility(options.days), stochvol_version()
    print(f"{options.days:,} simulated days")
    ours = timed_run(case, options.sweeps // 2)
    if version is None:
        print(f"{ours.loc[VOLATILITY]}\nR or its stochvol package is not installed, so there is no ratio.")
    else:
        print_comparison(ours, stochvol_run(case, options.sweeps), f"stochvol {version}")


if __name__ == "__main__":
    main()
