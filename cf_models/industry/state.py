"""Saves a set of chains, and takes them up again on data that have grown."""

import numpy as np

from cf_models.components import SamplerState
from cf_models.industry.chain import Chain, Moves
from cf_models.industry.hamiltonian import Tuning
from cf_models.industry.proposal import Proposal

_PROPOSAL_ARRAYS = ("shares", "centres", "roots")


def saved(chains: list[Chain], moves: Moves, names: list[str]) -> SamplerState:
    arrays = {
        "y": chains[0].panel.growth,
        "names": np.array(names),
        "streams": np.array([chain.rng.integers(2**63, size=2) for chain in chains]),
        "own": np.array([chain.own for chain in chains]),
        "shared": np.array([chain.shared for chain in chains]),
        "mu": np.array([chain.mu for chain in chains], dtype=np.float32),
        "scale": moves.mean.scale,
        "centre": np.array(moves.centre),
        "step": np.array(moves.mean.step),
        "tries": np.array([proposal.tries for proposal in moves.volatilities]),
    }
    for series, proposal in enumerate(moves.volatilities):
        arrays |= {f"{name}_{series}": getattr(proposal, name) for name in _PROPOSAL_ARRAYS}
    return SamplerState(arrays)


def restore(chains: list[Chain], state: SamplerState, names: list[str]) -> Moves:
    """A new day starts at the last known mean."""
    arrays, growth = state.arrays, chains[0].panel.growth
    state.check_continues(growth, names, len(chains))
    for index, chain in enumerate(chains):
        chain.rng = np.random.default_rng(arrays["streams"][index])
        chain.own, chain.shared = arrays["own"][index].copy(), arrays["shared"][index].copy()
        chain.mu = np.pad(arrays["mu"][index].astype(float), ((0, len(growth) - len(arrays["y"])), (0, 0)), "edge")
    proposals = [
        Proposal(**{name: arrays[f"{name}_{series}"] for name in _PROPOSAL_ARRAYS}, tries=int(tries))
        for series, tries in enumerate(arrays["tries"])
    ]
    return Moves(proposals, Tuning(arrays["scale"], float(arrays["step"])), arrays["centre"])
