"""The command line: parses arguments, calls one function and prints. Each command imports only what it needs."""

import re
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

from cyclopts import App, CycloptsError, CycloptsPanel, Parameter

from fuelswitch.pipelines.interfaces.terminal.console import filtered_output, plain_console
from fuelswitch.pipelines.running.cores import one_core_if_small
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import FORMATS, Job, day_of, formats_of
from fuelswitch.schemas.messages import Language, say

PUBLISHED, REFUSED, PUBLISHED_WITH_ERRORS, LATER_STEP_FAILED = 0, 2, 3, 4
INPUTS, OUTPUTS, ALL_FORMATS = Path("inputs"), Path("outputs"), ",".join(FORMATS)

app = App(
    name="fuelswitch",
    help="CO2 and cost of industrial furnaces before and after a change of fuel.",
    version=lambda: version("fuelswitch"),
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)
factors = App(name="factors", help="List, show and compare heating values and CO2 factors.")
app.command(factors)

Portfolio = Annotated[Path, Parameter(help="A portfolio folder, or a single file of purchases.")]
Out = Annotated[Path, Parameter(help="The folder that runs land in.")]
AsOf = Annotated[str | None, Parameter(help="The date to work for, as 2026-06-10. Default: the setting, else today.")]
TargetFuel = Annotated[str | None, Parameter(help="The fuel to switch to, for furnaces that name none.")]
Formats = Annotated[str, Parameter(help="Which files to write.")]
Strict = Annotated[bool, Parameter(help="Publish nothing if any issue is an error.")]
Lang = Annotated[Language | None, Parameter(help="The language of messages and reports. Default: the setting.")]
Dask = Annotated[str | None, Parameter(help="Spread the sites over the Dask cluster at this scheduler's address.")]
Database = Annotated[str | None, Parameter(help="A PostgreSQL URL to load as well. Default: FUELSWITCH_DATABASE_URL.")]


@app.command
def run(
    portfolio: Portfolio = INPUTS,
    /,
    *,
    out: Out = OUTPUTS,
    as_of: AsOf = None,
    target_fuel: TargetFuel = None,
    direct: Annotated[bool, Parameter(help="Run without Prefect, for scripts and quick reruns.")] = False,
    formats: Formats = ALL_FORMATS,
    strict: Strict = False,
    lang: Lang = None,
    dask: Dask = None,
    database: Database = None,
) -> int:
    """Work out every furnace and publish the results.

    Exits with 0, with 3 if errors are listed, with 4 if a step after publishing failed, or with 2 if it cannot publish.
    """
    from fuelswitch.pipelines.interfaces.terminal.summary import print_summary
    from fuelswitch.pipelines.publish.database import named_database
    from fuelswitch.pipelines.running import stages

    job = Job(portfolio, out, day_of(as_of), target_fuel, formats_of(formats), strict, lang)
    if direct and dask:
        raise Refusal("refused.direct_dask")
    with named_database(database):
        if direct:
            with one_core_if_small(portfolio):
                published = stages.run(job, stages.DirectRunner())
        else:
            from fuelswitch.pipelines.interfaces.flows import run_flow

            published = run_flow(job, dask)
    print_summary(plain_console(), published)
    if published.failures:
        return LATER_STEP_FAILED
    return PUBLISHED_WITH_ERRORS if published.results.error_count else PUBLISHED


@app.command
def check(
    portfolio: Portfolio = INPUTS,
    /,
    *,
    as_of: AsOf = None,
    target_fuel: TargetFuel = None,
    lang: Lang = None,
    verbose: Annotated[bool, Parameter(help="List every site and question, and how each file was read.")] = False,
    write_recipes: Annotated[bool, Parameter(help="Save what was proposed for each file that has no recipe.")] = False,
) -> int:
    """Read and validate a portfolio: a line for each site, then the open questions. Exits as run would."""
    from fuelswitch.pipelines.ingest import open_portfolio
    from fuelswitch.pipelines.ingest.batches.spill import SpillStore
    from fuelswitch.pipelines.ingest.preview import save_proposed
    from fuelswitch.pipelines.interfaces.terminal.check import print_check
    from fuelswitch.pipelines.running import stages

    console = plain_console()
    job = Job(portfolio, as_of=day_of(as_of), target_fuel=target_fuel, formats=(), lang=lang)
    if write_recipes and portfolio.is_file():
        raise Refusal("recipe.needs_folder", path=portfolio)
    with one_core_if_small(portfolio), closing(SpillStore()) as spill:
        results = stages.calculate(job, stages.DirectRunner(), spill)
        print_check(console, results, verbose=verbose)
        if write_recipes:
            count = len(save_proposed(open_portfolio(portfolio, as_of=job.as_of, target_fuel=target_fuel)))
            console.print(say("check.recipes_written", results.lang, folder=portfolio / "recipes", count=count))
    return PUBLISHED_WITH_ERRORS if results.error_count else PUBLISHED


@app.command
def review(
    portfolio: Annotated[Path, Parameter(help="A portfolio folder, which may be empty or new.")] = INPUTS,
    /,
    *,
    out: Out = OUTPUTS,
    port: Annotated[int, Parameter(help="The port on this computer. 0 takes a free one.")] = 0,
    no_browser: Annotated[bool, Parameter(help="Only print the page's address.")] = False,
    lang: Lang = None,
) -> None:
    """Open a local page to add files, answer the reader's questions and run, until stopped."""
    from fuelswitch.pipelines.interfaces.review.server import serve

    serve(portfolio, out, port, lang, opens_browser=not no_browser)


@app.command
def init(folder: Annotated[Path, Parameter(help="Where to write it.")], /, *, lang: Lang = None) -> None:
    """Write a portfolio to fill in, with an Excel entry template."""
    from fuelswitch.pipelines.ingest.template import write_portfolio

    write_portfolio(folder, lang or "en")
    plain_console().print(say("summary.initialised", lang or "en", folder=folder))


@app.command
def explain(site: str, furnace: str | None = None, /, *, out: Out = OUTPUTS, lang: Lang = None) -> None:
    """Show the working for one furnace, from the published run."""
    from fuelswitch.pipelines.interfaces.terminal.explain import print_explanation

    print_explanation(out, site, furnace, lang)


@app.command
def estimate(
    file: Annotated[Path, Parameter(help="Analyses, in the form of fuel_specs.csv.")], /, *, lang: Lang = None
) -> int:
    """Estimate heating values and CO2 factors from fuel analyses, and print them as CSV."""
    from fuelswitch.pipelines.interfaces.terminal.estimate import print_estimates

    return print_estimates(file, lang or "en")


@app.command
def schedule(
    portfolio: Portfolio = INPUTS,
    /,
    *,
    out: Out = OUTPUTS,
    cron: Annotated[str, Parameter(help="When to run.")] = "0 6 5 * *",
    timezone: Annotated[str, Parameter(help="The zone of that time, and of the as-of date.")] = "Asia/Tokyo",
    target_fuel: TargetFuel = None,
    formats: Formats = ALL_FORMATS,
    strict: Strict = False,
    lang: Lang = None,
    dask: Dask = None,
    database: Database = None,
) -> None:
    """Serve a monthly deployment on the Prefect server at PREFECT_API_URL, until stopped."""
    from fuelswitch.pipelines.interfaces.flows import serve_monthly
    from fuelswitch.pipelines.publish.database import named_database

    with named_database(database):
        serve_monthly(Job(portfolio, out, None, target_fuel, formats_of(formats), strict, lang), cron, timezone, dask)


@factors.default
@factors.command(name="list")
def list_(factor_set: Annotated[str | None, Parameter(help="A set to list.")] = None, /, *, lang: Lang = None) -> None:
    """List the factor sets, or the fuels of one."""
    from fuelswitch.pipelines.interfaces.terminal.factors import list_factors

    list_factors(factor_set, lang or "en")


@factors.command
def show(fuel: Annotated[str, Parameter(help="An id or any usual name.")], /, *, lang: Lang = None) -> None:
    """Show one fuel in every set, with its sources and differences."""
    from fuelswitch.pipelines.interfaces.terminal.factors import show_fuel

    show_fuel(fuel, lang or "en")


@factors.command
def export(file: Annotated[Path, Parameter(help="The file to write.")], /, *, lang: Lang = None) -> None:
    """Write the whole store as a DuckDB file."""
    from fuelswitch.pipelines.interfaces.terminal.factors import export_store

    export_store(file, lang or "en")


def _usage_error(error: CycloptsError) -> object:
    """The usual panel, without the user and password of a URL that follows a mistyped flag."""
    return CycloptsPanel(re.sub(r"://.*@", "://", str(error)))


def _refuse_misplaced_url(arguments: dict[str, object]) -> None:
    """Any argument but `database` may be printed or stored, and a URL's password with it."""
    if any(re.match(r"postgres\S*?:[/\\]", str(value)) for name, value in arguments.items() if name != "database"):
        raise Refusal("database.url_as_path")


@filtered_output()
def main(arguments: list[str]) -> int:
    try:
        command, bound, _ = app.parse_args(
            arguments,
            exit_on_error=False,
            console=plain_console(),
            error_console=plain_console(stderr=True),
            error_formatter=_usage_error,
        )
        _refuse_misplaced_url(bound.arguments)
        return int(command(*bound.args, **bound.kwargs) or 0)
    except CycloptsError:
        return REFUSED
    except Refusal as refusal:
        from fuelswitch.pipelines.interfaces.terminal.refusal import print_refusal

        bound.apply_defaults()
        print_refusal(
            refusal,
            bound.arguments.get("lang"),
            bound.arguments.get("portfolio"),
            verbose=bound.arguments.get("verbose", False),
        )
        return REFUSED
    except KeyboardInterrupt:
        return 130
