"""What happens when a job ends. weaklink_hook.env calls this."""

import os
import sys


def after_job(folder, name):
    # type: (str, str) -> None
    """Assess the job if it has a job file. A failure is only printed, since the solve itself is sound."""
    try:
        if any(os.path.isfile(os.path.join(folder, each + ".toml")) for each in (name, "weaklink")):
            import weaklink_abaqus

            weaklink_abaqus.assess(os.path.join(folder, name + ".odb"))
    except Exception as error:
        message = "weaklink did not assess %s: %s\n" % (name, error)
        try:
            sys.stdout.write(message)
        except UnicodeError:
            sys.stdout.write(repr(message) + "\n")
