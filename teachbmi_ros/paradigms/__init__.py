"""One folder for each kind of experiment, reached through `Paradigm` alone."""
