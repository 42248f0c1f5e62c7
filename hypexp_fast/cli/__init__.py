"""The hypexp-fast command."""
