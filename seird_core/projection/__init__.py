"""Simulation, scenarios, forecasts, scoring and backtests."""
