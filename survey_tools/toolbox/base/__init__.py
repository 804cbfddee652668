"""What every algorithm is built from. Nothing here knows any surveying."""
