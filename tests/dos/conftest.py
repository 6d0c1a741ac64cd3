import pytest


@pytest.fixture(autouse=True)
def drive(tmp_path, monkeypatch):
    """Work in an empty folder, which has a parent of its own to keep secrets in."""
    folder = tmp_path / "drive"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder
