"""Certified numbers: values of words, array fits, and the route without words."""
