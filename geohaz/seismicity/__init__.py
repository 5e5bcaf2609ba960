"""From earthquake catalogs to rates."""
