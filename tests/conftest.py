import os

# Or every test that publishes would load its made-up portfolio into the developer's own database.
os.environ.pop("FUELSWITCH_DATABASE_URL", None)
