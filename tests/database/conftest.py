"""A real PostgreSQL server, and in it a database and an ordinary user for each test."""

from dataclasses import dataclass
from urllib.parse import quote
from uuid import uuid4

import polars as pl
import psycopg
import pytest

from dashboard.postgres import server_programs, temporary_server
from fuelswitch.pipelines.publish.database import named_database


@dataclass
class Database:
    """Its owner, who has the same name, is no superuser."""

    server: str
    name: str
    password = "s3cr3t@hunter/2 %"

    @property
    def url(self):
        return f"postgresql://{self.name}:{quote(self.password, safe='')}@{self.server.partition('@')[2]}/{self.name}"

    def connect(self):
        return psycopg.connect(self.url)

    def rows(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def as_admin(self, sql, inside=False):
        with psycopg.connect(f"{self.server}/{self.name if inside else 'postgres'}", autocommit=True) as connection:
            connection.execute(sql)

    def frame(self, table, schema, where="true"):
        names = ", ".join(f'"{name}"' for name in schema)
        return pl.DataFrame(self.rows(f"SELECT {names} FROM {table} WHERE {where}"), schema, orient="row")

    def dates(self, table):
        return [day for (day,) in self.rows(f"SELECT DISTINCT as_of::text FROM {table} ORDER BY 1")]

    def run(self, plant, as_of, **more):
        with named_database(self.url):
            return plant.run(as_of, **more)


@pytest.fixture(scope="session")
def server():
    if not (programs := server_programs()):
        pytest.skip("needs a PostgreSQL server's programs")
    with temporary_server(programs) as url:
        yield url


@pytest.fixture
def database(server):
    database = Database(server, f"carbon_{uuid4().hex[:8]}")
    database.as_admin(f"CREATE ROLE {database.name} LOGIN PASSWORD '{database.password}'")
    database.as_admin(f"CREATE DATABASE {database.name} OWNER {database.name}")
    return database
