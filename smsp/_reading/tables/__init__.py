"""From a grid to a table with a header, and the rows and columns that the user chose."""
