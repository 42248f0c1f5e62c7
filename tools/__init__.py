"""Programs that make the data which the package ships."""
