"""Theoreticals that the job file constructs, each with its derivation and an independent check."""
