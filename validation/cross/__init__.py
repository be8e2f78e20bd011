"""Crosses problems that have exact answers with the solver's settings.

Every pair of setting values meets on every problem that it applies to. A run is right if it is within the
problem's tolerances, warned if it is not but names the model's limit that applies, and otherwise wrong.
Each tolerance follows from the resolution and the scheme's order, and not from what a run gave.
"""
