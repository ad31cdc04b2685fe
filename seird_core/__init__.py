"""Estimate, forecast and intervene on an epidemic, region by region."""
