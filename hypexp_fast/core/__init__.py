"""The reduction, the word walk, argument 1, Laurent series and whole expressions."""
