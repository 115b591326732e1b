"""Loading the output folder into PostgreSQL. Only a run that names a database imports the driver."""

from fuelswitch.pipelines.publish.database.address import database_url, named_database
from fuelswitch.pipelines.publish.database.step import load_database

__all__ = ["database_url", "load_database", "named_database"]
