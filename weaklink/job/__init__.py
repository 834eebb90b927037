"""The job file: its keys, how it is read, and the core objects that it describes."""
