"""The best roll-out."""
