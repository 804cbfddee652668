"""`python -m survey_tools`, where the `survey-tools` command is not on the path."""

import sys

from survey_tools.cli import main

if __name__ == "__main__":
    sys.exit(main())
