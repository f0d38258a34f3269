"""`python -m pfp`, and the script that the workflow's rules start.

As a script it loads the package that it lies in, under any Python. So the rules need nothing on
PATH, and a conda environment has to supply only the dependencies.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if not __package__:
    spec = spec_from_file_location("pfp", Path(__file__).with_name("__init__.py"))
    assert spec and spec.loader
    sys.modules["pfp"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pfp"])

from pfp._cli import run

run()
