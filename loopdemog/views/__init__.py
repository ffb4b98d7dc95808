"""Diagrams, plots, tables and reports. They read results, and compute nothing new."""
