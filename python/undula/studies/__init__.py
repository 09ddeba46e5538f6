"""Figures and summaries of the tables that `undula bench` writes."""
