"""The folder, job.toml and its corrections, made into one Job."""
