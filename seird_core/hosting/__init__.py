"""Serving the dashboard: processes, sign-in and security headers."""
