"""Time-series regressions, forecast comparisons, and the calendar work that they rest on."""
