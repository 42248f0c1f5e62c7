"""The route without words: certified Laurent coefficients straight from the definitions.

laurent     series in eps with ball coefficients, and their norm
sums        the defining series: finite, in a disc, and at 1
equation    continuation by the differential equation
pfq         a pFq node: its special cases, and the choice of method
iterated    HPLs
elementary  the other functions
expander    whole expressions, and how deep each part must go
"""

from hypexp_fast.numeric.direct.expander import expand_tree

__all__ = ["expand_tree"]
