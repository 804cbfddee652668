"""Where the icons are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# The zip holds the icons inside the package; a checkout holds them beside it.
_FOLDER = _PACKAGE / "icons" if (_PACKAGE / "icons").is_dir() else _PACKAGE.parent / "icons"


def icon_path(name: str) -> str:
    """Return the path of an icon, which has the name of its algorithm."""
    return str(_FOLDER / f"{name}.svg")
