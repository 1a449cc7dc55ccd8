"""The dashboard, for `python app.py` and `gunicorn app:server`."""

if __name__ == "__main__":
    from svar_lab.cli import main

    main()
else:
    from svar_lab.hosting.application import create_app

    server = create_app().server
