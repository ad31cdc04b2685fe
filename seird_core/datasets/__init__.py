"""Files to one validated Dataset, with its geography and data-quality findings."""
