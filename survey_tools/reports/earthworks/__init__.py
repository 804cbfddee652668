"""Cross sections and volumes."""
