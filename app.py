"""The dashboard, for `python app.py` and `gunicorn app:server`."""

from svar_lab.application import create_app
from svar_lab.cli import main

if __name__ == "__main__":
    main()
else:
    server = create_app().server
