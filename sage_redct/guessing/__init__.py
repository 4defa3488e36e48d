"""Equations that fit given values. Nothing here proves anything."""
