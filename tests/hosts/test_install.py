import runpy
import sys

import pytest
from typer.testing import CliRunner

from weaklink import InputError
from weaklink.cli.commands import app
from weaklink.cli.installing import HOSTS, install


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_reinstalling_rewires_our_files_and_leaves_the_users(tmp_path, monkeypatch):
    (tmp_path / "abaqus_v6.env").write_text("def onJobCompletion(): pass")
    done = CliRunner().invoke(app, ["plugin", "install", "Abaqus", "--into", str(tmp_path)])
    assert "Plug-ins" in done.output
    assert runpy.run_path(tmp_path / "weaklink_settings.py")["PYTHON"] == sys.executable
    monkeypatch.setattr(sys, "executable", "C:\\users\\O'Neil é\\python.exe")
    install("abaqus", tmp_path)
    assert runpy.run_path(tmp_path / "weaklink_settings.py")["PYTHON"] == sys.executable
    assert (tmp_path / "abaqus_v6.env").read_text() == "def onJobCompletion(): pass"


@pytest.mark.parametrize("installed", [False, True])
def test_a_users_work_stops_the_whole_install(tmp_path, monkeypatch, installed):
    if installed:
        install("abaqus", tmp_path)
    (tmp_path / "weaklink_hook.env").write_text("mine")
    before = contents(tmp_path)
    monkeypatch.setattr(sys, "executable", "another")
    with pytest.raises(InputError, match="was edited" if installed else "not installed by weaklink"):
        install("abaqus", tmp_path)
    assert contents(tmp_path) == before


def test_all_hosts_can_share_a_folder(tmp_path):
    for name in [*HOSTS, *HOSTS]:
        assert str(tmp_path) in install(name, tmp_path)


def test_other_host_names(tmp_path):
    assert "weaklink solve" in install("calculix", tmp_path)
    with pytest.raises(InputError, match="Choose one of abaqus, ansys"):
        install("nastran", tmp_path)
    assert not contents(tmp_path)
    said = install("ansys", tmp_path)
    assert "the mapdl plug-in" in said
    assert "the mechanical plug-in" in said
