import subprocess
import sys


def test_the_program_can_make_its_settings_before_the_libraries_load():
    script = "import sys, fuelswitch.pipelines.interfaces.launch; print({'polars', 'numpy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
