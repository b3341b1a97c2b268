"""One module for each rule of the cost model. `totals.py` and `pricing.py` put them together."""
