"""Finding good plans quickly: the article's three stages, then an annealed search over both levels."""
