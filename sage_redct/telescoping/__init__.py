"""The search for relations, ideals as Sage parents, and certificates."""
