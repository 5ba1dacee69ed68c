"""Install from a wheel, an sdist and a git URL, each into a new environment outside the checkout.

To need no network, the dependencies are lent from the environment that runs the tests.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
import zipfile

import pytest
from browser_tools import ROOT, serving

pytestmark = pytest.mark.xdist_group("installation")
SHIPPED = ("bgamma_core", "dashboard", "data", "pyproject.toml", "README.md")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in SHIPPED:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    shutil.copy(ROOT / ".gitignore", folder)
    if shutil.which("git"):
        run("git", "init", "-q", cwd=folder)
        run("git", "add", ".", cwd=folder)
        run(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "commit",
            "-qm",
            "Test",
            cwd=folder,
        )
    run(sys.executable, "-m", "build", "--no-isolation", cwd=folder)
    return folder


def test_the_wheel_is_typed_and_has_no_generic_top_level_name(project):
    names = zipfile.ZipFile(next(project.glob("dist/*.whl"))).namelist()
    assert {name.split("/")[0] for name in names if "dist-info" not in name} == {
        "bgamma_core",
        "bgamma_dashboard",
    }
    assert {
        "bgamma_core/py.typed",
        "bgamma_dashboard/py.typed",
        "bgamma_core/data/README.md",
    } <= set(names)


@pytest.mark.parametrize("kind", ["whl", "tar.gz", "git"])
def test_an_installed_copy_loads_the_sample_and_serves(project, kind, tmp_path):
    if kind == "git" and not shutil.which("git"):
        pytest.skip("git is not installed")
    source = f"git+{project.as_uri()}" if kind == "git" else next(project.glob(f"dist/*.{kind}"))
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    packages = run(
        scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"
    ).strip()
    (tmp_path / packages / "lent.pth").write_text(sysconfig.get_path("purelib"))
    pip = (
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
    )
    run(*pip, source, cwd=tmp_path)

    code = "import bgamma_core as bg; print(len(bg.load_dax().prices), bg.__file__)"
    count, location = run(scripts / "python", "-c", code, cwd=tmp_path).split(maxsplit=1)
    assert count == "751" and location.startswith(packages)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving([scripts / "bgamma", "serve"], "/", cwd=tmp_path) as server:
        with direct.open(server.url, timeout=120) as answer:
            assert "<title>bgamma</title>" in answer.read().decode()
        assert "Traceback" not in server.new_output()
