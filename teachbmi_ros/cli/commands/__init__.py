"""One module per command, with `add_arguments` and `run`.

A module's first docstring line is its help. It imports the library inside `run`,
so that `teachbmi --help` stays instant.
"""
