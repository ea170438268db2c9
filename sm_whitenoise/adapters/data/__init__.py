"""Plain series and collections of them, with their dates and any text."""
