"""Where a set of chains stopped, in a form that can be stored and continued."""

import hashlib
import io
from dataclasses import dataclass

import numpy as np

from cf_models.errors import ModelError

_LAYOUT = b"cashflow sampler state 1\n"
_DIGEST_SIZE = 32
_REVISABLE_DAYS = 20


@dataclass(frozen=True, eq=False)
class SamplerState:
    """Each chain's parameters, paths and random numbers, and the tuned proposals. Its contents are private."""

    arrays: dict[str, np.ndarray]

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **self.arrays)
        return _LAYOUT + hashlib.sha256(buffer.getvalue()).digest() + buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "SamplerState":
        data = bytes(data)
        if not data.startswith(_LAYOUT):
            raise ModelError("The sampler state is damaged, or has the layout of another version. Fit afresh.")
        digest, body = data[len(_LAYOUT) :][:_DIGEST_SIZE], data[len(_LAYOUT) + _DIGEST_SIZE :]
        if hashlib.sha256(body).digest() != digest:
            raise ModelError("The sampler state is damaged: its checksum does not match. Fit afresh.")
        with np.load(io.BytesIO(body), allow_pickle=False) as stored:
            return cls(dict(stored))

    def check_continues(self, y: np.ndarray, names: list[str], chains: int) -> None:
        """Chains from another posterior would need a full warm-up, and without one would mislead."""
        before, own_names = self.arrays["y"], self.arrays["names"].tolist()
        if own_names != names:
            raise ModelError(f"The sampler state is of another model, with the parameters {', '.join(own_names)}.")
        if len(self.arrays["streams"]) != chains:
            raise ModelError(f"The sampler state has {len(self.arrays['streams'])} chains, not {chains}.")
        if len(y) < len(before):
            raise ModelError(f"The sampler state is of a longer series: {len(before):,} days, not {len(y):,}.")
        revised = ~np.isclose(y[: len(before)], before, rtol=0, atol=1e-6 * np.nanstd(before), equal_nan=True)
        if revised.sum() > _REVISABLE_DAYS:
            raise ModelError(f"The sampler state is of another series: {revised.sum():,} of its days differ.")
