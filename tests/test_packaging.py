"""Installed outside the checkout, it runs. The dependencies are this environment's, so nothing is downloaded."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for package in ("engine", "workbooks", "xlfuncs"):
        shutil.copytree(ROOT / package, copy / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", source)  # by way of the source distribution
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for command in ("init", "add .", "-c user.name=test -c user.email=test@localhost commit --no-gpg-sign -m test"):
        call("git", *command.split(), cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_demo_runs_and_the_addin_builds(source, tmp_path, package):
    site, folder = tmp_path / "site", tmp_path / "user"
    options = "--no-deps", "--no-index", "--no-build-isolation", "--target", site
    call(sys.executable, "-m", "pip", "install", *options, package(source))
    folder.mkdir()
    there = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    places = call(sys.executable, "-c", "import xlfuncs, workbooks, engine as e; print(e, xlfuncs, workbooks)", **there)
    assert places.count(site.name) == 3
    command = shutil.which("riskload", path=site / "bin")
    assert "PH premium" in call(command, "demo", **there)
    assert len(list(folder.glob("*.xlsx"))) == 7
    call(command, "install", "--to", ".", **there)
    assert (folder / "riskload.xlam").is_file()
