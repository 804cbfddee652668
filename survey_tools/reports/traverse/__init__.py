"""The traverse's layers and report."""
