"""Words and alphabets, their algebra and calculus, and their values at special points. Knows no pFq."""
