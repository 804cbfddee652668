"""The reduced level book and the two-peg test."""
