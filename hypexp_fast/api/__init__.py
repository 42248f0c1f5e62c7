"""What the top level exports: a thin front over the layers below."""
