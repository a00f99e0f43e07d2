"""Campbell's (1990) split of unexpected stock returns into news about cash flows and about future returns."""
