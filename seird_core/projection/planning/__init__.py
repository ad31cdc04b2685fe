"""Searches whose answer is a scenario: the least restrictive plan, and the best split of doses."""
