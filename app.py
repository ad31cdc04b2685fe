"""The dashboard: `python app.py`, or `gunicorn app:server`."""
