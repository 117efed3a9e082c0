"""Runs before each Python program, in any version, and hides the interpreter's own packages.

The sandbox would refuse them, but with a PermissionError, which no `except ImportError` catches.
"""

import os
import sys

_named = os.environ["PYTHONPATH"].split(os.pathsep)
sys.path[:] = [path for path in sys.path if path in _named or not path.endswith("-packages")]
