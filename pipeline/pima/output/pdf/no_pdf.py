class NoPdf(Exception):
    """This computer cannot print the report. The text completes "The PDF was not written: "."""
