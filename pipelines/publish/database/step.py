"""The step after publishing that loads the database, and what it tells the user."""

from polars.exceptions import PolarsError

from fuelswitch.pipelines.publish import commit
from fuelswitch.pipelines.publish.database.address import connection_settings, display_name
from fuelswitch.pipelines.publish.output_folder import OutputFolder
from fuelswitch.pipelines.publish.steps import Published
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import say


def load_database(published: Published, job: Job) -> Published:
    """Bring the named database up to date with the output folder. After a `Refusal` the database is as it was."""
    settings = connection_settings()
    # Only now is the driver known to be installed.
    import psycopg

    from fuelswitch.pipelines.publish.database.load import load

    out, name, lang = OutputFolder(job.out), display_name(settings), published.results.lang
    try:
        with psycopg.connect(**settings) as connection, commit.locked(out):
            # A history that a reader kept from being finished would load as a mixture of two runs.
            commit.recover(out)
            months, kept_as_of = load(connection, out)
    except Refusal as refusal:
        reason = refusal.text(lang)
    except psycopg.errors.LockNotAvailable:
        reason = say("database.locked", lang)
    except psycopg.Error as error:
        reason = error.diag.message_primary or str(error).partition("\n")[0]
    except (OSError, PolarsError) as error:
        reason = str(error)
    else:
        key = "database.history_only" if kept_as_of else "database.loaded"
        return published.with_note(say(key, lang, database=name, months=", ".join(months) or "-", as_of=kept_as_of))
    # Outside the handler, so that Prefect logs no chain of the driver's exceptions.
    raise Refusal("database.failed", database=name, reason=reason.rstrip(".。"))
