"""Daily stock returns given the components of dividend growth (PST section 5)."""
