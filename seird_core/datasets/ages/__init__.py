"""Age groups: their bands, their populations and their contacts."""
