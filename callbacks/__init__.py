"""What each page does: read the inputs, call the core, return the outputs."""
