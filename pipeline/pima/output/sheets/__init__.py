"""The figures of each sheet of the report, as text ready for its template."""
