"""Installed outside the checkout, it runs. The dependencies are this environment's, so nothing is downloaded."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from workbooks.templates.catalogue import TEMPLATES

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
    for command in ("init", "add .", "-c user.name=test -c user.email=test@localhost commit --no-gpg-sign -m test"):
        call("git", *command.split(), cwd=source)
    return f"git+{source.as_uri()}"


def installed(package, site):
    """Each file's bytes, but for pip's own records of where it came from."""
    options = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", site
    call(sys.executable, "-m", "pip", "install", *options, package)
    files = (path for path in site.rglob("*") if path.is_file() and path.name not in ("direct_url.json", "RECORD"))
    return {path.relative_to(site): path.read_bytes() for path in files}


@pytest.mark.thorough
def test_a_wheel_and_git_install_the_same_and_the_demo_runs_and_the_addin_builds(source, tmp_path):
    site, folder = tmp_path / "site", tmp_path / "user"
    from_wheel = installed(wheel(source), site)
    if shutil.which("git"):
        from_git = installed(git_url(source), tmp_path / "other")
        assert [name for name in from_wheel | from_git if from_wheel.get(name) != from_git.get(name)] == []
    folder.mkdir()
    there = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    places = call(sys.executable, "-c", "import xlfuncs, workbooks, engine as e; print(e, xlfuncs, workbooks)", **there)
    assert places.count(site.name) == 3
    command = shutil.which("riskload", path=site / "bin")
    (folder / "packs").mkdir()
    (folder / "packs/motor.xlsx").write_bytes(b"mine")
    assert "PH premium" in call(command, "demo", **there)
    assert {path.stem for path in folder.glob("*.xlsx")} == set(TEMPLATES)
    shipped, written = (
        {path.name: path.read_bytes() for path in at.glob("packs/*")} for at in (ROOT / "workbooks", folder)
    )
    assert (len(written), written) == (6, shipped | {"motor.xlsx": b"mine"})
    call(command, "install", "--to", ".", **there)
    assert (folder / "riskload.xlam").is_file()
