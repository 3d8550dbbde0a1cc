"""From the lines of a drawing to plots with named beacons."""
