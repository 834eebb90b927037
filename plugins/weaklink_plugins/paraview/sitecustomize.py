"""Lets Debian's ParaView 5.11 load Python plug-ins, if this folder is on PYTHONPATH.

Its loader imports a function that Python 3.11 removed, before any plug-in's own code runs.
"""

import inspect

vars(inspect).setdefault("getargspec", inspect.getfullargspec)
