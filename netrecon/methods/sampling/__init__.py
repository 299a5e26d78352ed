"""Networks drawn from the cost model at a temperature, and the fit of that model."""
