"""Data-collector logs (RW5 and FBK): the same field routine of station, backsight and shot, in two notations."""
