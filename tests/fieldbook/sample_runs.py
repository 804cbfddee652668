from tests.support import EXAMPLES

SAMPLE_RUNS = {
    "importfieldbook": lambda: {"FIELD_BOOK": EXAMPLES / "traverse" / "field_book.csv"},
}
