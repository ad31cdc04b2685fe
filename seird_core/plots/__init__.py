"""Results to Plotly figures, for the dashboard, reports and notebooks."""
