import subprocess
import sys

from tests.support import ROOT

# Other tests compile variants of their own, so this needs a process to itself.
PROGRAM = """
import gc, numba, numpy as np, pandas as pd
from cf_models.compilation import compile_kernels
from cf_models.components import Covariates, Sampling, fit_components
from cf_models.industry import fit_industries
from cf_models.learning import Learner, LearningPriors
from cf_models.learning.series import pst_series
from tests.industry_cases import simulated

def variants():
    return sum(len(each.signatures) for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher)

print(*compile_kernels(), sep=",")
before, short = variants(), Sampling(chains=2, warmup=14, max_sweeps=8)
panel = simulated(1000, tuple("abcde"))[0]
index = pd.DataFrame({"log_growth": panel.growth[:, 0], "n_firms": panel.firms[:, 0]})
Learner(pst_series(index), LearningPriors()).advance(1000)
fit_components(index.log_growth, Covariates(jump={"n": index.n_firms}), sampling=short)
fit_industries(panel, sampling=short)
print(before, variants())
"""


def test_fits_find_their_kernels_compiled():
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    names, counts = done.stdout.splitlines()
    before, after = map(int, counts.split())
    assert names.startswith("real-time records,components,")
    assert after == before > 0
