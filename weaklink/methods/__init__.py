"""One module for each method: from a result of the core to summary keys, fields and warnings."""
