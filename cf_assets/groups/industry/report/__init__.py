"""The paper's figures, parameters and specification analysis."""
