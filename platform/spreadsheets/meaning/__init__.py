"""What a table's cells mean, given all that the file says around them."""
