"""Present-value models of annual returns and dividend growth, whose expectations are latent.

`ar1` is van Binsbergen and Koijen's (2010), and `arfima` is Golinski, Madeira and Rambaccussing's (2024).
"""
