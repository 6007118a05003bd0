"""A robot and a decoder for teachbmi_ros. pyproject.toml gives each its name."""
