"""The models in the appendix to Cross-Sectional Factor Dynamics and Momentum Returns."""
