"""The read stage: `formats` turns each file into tables, with the `toolkit`, and `job` makes them into one job."""
