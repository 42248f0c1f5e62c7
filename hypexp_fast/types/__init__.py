"""Parameters of a pFq, its type, and the basis system of each gap."""
