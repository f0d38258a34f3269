import os
import sys
from pathlib import Path

import pytest


@pytest.fixture
def project(pfp_cli, tmp_path, monkeypatch):
    pfp_cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
