"""The unscented filter and smoother, Fish School Search, fits and their intervals."""
