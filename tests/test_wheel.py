"""The wheel and the source archive: what they hold, and the installed command beside a user's own packages."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("factor_db", "pipelines", "schemas")
NEW_ASSET = "pipelines/publish/new-assets/deep/chart.kind"


def copy_of_checkout(folder, links):
    """Git on Windows checks a link out as a text file that holds its target."""
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    (folder / "fuelswitch").mkdir()
    for name in ("pyproject.toml", "README.md", "LICENSE", "fuelswitch/__init__.py", "fuelswitch/py.typed"):
        shutil.copy(ROOT / name, folder / name)
    for name in PACKAGES:
        if links == "links":
            (folder / "fuelswitch" / name).symlink_to(f"../{name}", target_is_directory=True)
        else:
            (folder / "fuelswitch" / name).write_text(f"../{name}")
    (folder / NEW_ASSET).parent.mkdir(parents=True)
    (folder / NEW_ASSET).write_text("A kind of file that no release has had.")
    return folder


def source_files(checkout):
    files = [path for name in PACKAGES for path in (checkout / name).rglob("*") if path.is_file()]
    return [path.relative_to(checkout).as_posix() for path in files]


def build(folder, *kinds):
    script = "import sys; from setuptools import build_meta as b; kinds = sys.argv[1:]\n"
    script += "for kind in kinds: getattr(b, f'build_{kind}')('dist')"
    built = subprocess.run([sys.executable, "-P", "-c", script, *kinds], cwd=folder, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder / "dist"


def assert_wheel_holds(wheel, files):
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
        (top_level,) = (archive.read(name) for name in archive.namelist() if name.endswith("top_level.txt"))
    assert sorted(names) == sorted(f"fuelswitch/{name}" for name in (*files, "__init__.py", "py.typed"))
    assert top_level.split() == [b"fuelswitch"]


@pytest.mark.parametrize("links", ["links", "text files"])
def test_the_archives_hold_every_file_once_under_one_name(links, tmp_path):
    if links == "links" and sys.platform == "win32":
        pytest.skip("needs symbolic links")
    checkout = copy_of_checkout(tmp_path / "checkout", links)
    files = source_files(checkout)
    # A checkout that has been run has compiled files, which belong in neither archive.
    (checkout / "schemas/__pycache__").mkdir()
    (checkout / "schemas/__pycache__/job.cpython-311.pyc").touch()
    dist = build(checkout, "wheel", "sdist")

    assert_wheel_holds(next(dist.glob("*.whl")), files)
    with tarfile.open(next(dist.glob("*.tar.gz"))) as archive:
        names = [member.name.partition("/")[2] for member in archive if not member.isdir()]
    in_folders = [name for name in names if "/" in name and ".egg-info/" not in name]
    assert sorted(in_folders) == sorted([*files, "fuelswitch/__init__.py", "fuelswitch/py.typed"])


def test_the_installed_command_runs_beside_the_users_own_packages(tmp_path):
    checkout = copy_of_checkout(tmp_path / "checkout", "text files")
    files = source_files(checkout)
    # By way of the source archive, as a release is built.
    shutil.unpack_archive(next(build(checkout, "sdist").glob("*.tar.gz")), tmp_path / "unpacked")
    (wheel,) = build(next((tmp_path / "unpacked").iterdir()), "wheel").glob("*.whl")
    assert_wheel_holds(wheel, files)

    venv.create(tmp_path / "venv")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "venv", "platbase": tmp_path / "venv"})
    python, command = (
        Path(paths["scripts"], name + sysconfig.get_config_var("EXE")) for name in ("python", "fuelswitch")
    )
    pip = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", "--no-index", "--no-compile", wheel], check=True)
    # The libraries come from this environment. A folder named in this way does not bring its editable install along.
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))

    project = tmp_path / "project"
    shutil.copytree(ROOT / "inputs", project / "inputs")
    for name in PACKAGES:
        (project / name).mkdir()
        (project / name / "__init__.py").write_text("OWNER = 'user'")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment |= {"PYTHONPATH": str(project), "PREFECT_HOME": str(tmp_path / "prefect")}

    def run(*arguments):
        done = subprocess.run(arguments, cwd=project, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done.stdout.decode(errors="replace").splitlines()

    script = "import fuelswitch, factor_db, pipelines, schemas; print(fuelswitch.__file__)\n"
    place, owners = run(python, "-c", script + "print(factor_db.OWNER, pipelines.OWNER, schemas.OWNER)")
    assert Path(place).is_relative_to(tmp_path / "venv") and owners == "user user user"
    run(command, "run", "--direct", "--out", "direct")
    run(command, "run", "--out", "prefect", "--formats", "parquet")
    direct, on_prefect = (pl.read_parquet(project / out / "latest/furnaces.parquet") for out in ("direct", "prefect"))
    assert direct["co2_reduction_t"].sum() > 0 and direct.equals(on_prefect)
    assert {"report.html", "workbook.xlsx", "warehouse.duckdb"} <= {
        path.name for path in (project / "direct/latest").iterdir()
    }
