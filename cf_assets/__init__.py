"""Dagster definitions, checks, the report and the command line."""

import os

from cf_resources import moved

moved.install()

# The matrices are small, so OpenBLAS's threads only compete with the samplers', and their number changes its rounding.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
