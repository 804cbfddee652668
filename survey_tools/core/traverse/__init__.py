"""Traverses and radiations."""
