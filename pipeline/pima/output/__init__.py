"""Results to files: the report, plots, LandXML, JSON and CSV."""
