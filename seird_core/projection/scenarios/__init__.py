"""What-if scenarios: interventions on paired runs, against a baseline."""
