"""The store and the job queue."""
