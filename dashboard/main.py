"""The entry point of ``panel serve dashboard``. It runs once for each visitor."""

from bgamma_dashboard import create_app

create_app().servable(title="bgamma")
