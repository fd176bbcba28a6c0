"""Proving how good a plan is: a Lagrangian bound that also rules choices out, then an integer program on the rest."""
