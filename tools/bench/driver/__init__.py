"""Runs the benchmark programs, and turns their figures into tables and a chart."""
