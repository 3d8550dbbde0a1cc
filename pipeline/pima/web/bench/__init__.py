"""The workbench: a draft with its plan, tables and verdict. It is archived only when the surveyor asks."""
