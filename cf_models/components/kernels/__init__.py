"""The sampler's compiled inner loops. They check no bounds and allocate nothing: `chains` sizes their arrays."""
