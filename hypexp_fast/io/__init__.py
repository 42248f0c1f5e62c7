"""The parser, the printers and files; the only importer of SymEngine and SymPy."""
