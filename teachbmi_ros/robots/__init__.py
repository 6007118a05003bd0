"""One folder for each robot. Shared code reaches them through `Robot` alone."""
