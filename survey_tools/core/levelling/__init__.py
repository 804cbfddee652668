"""Levelling: the level book, its reduction and misclose, and the two-peg test."""

from survey_tools.core.levelling.book import LevelBook, LevelLine, Setup, Sight, Stake
from survey_tools.core.levelling.closures import Closure, HeightDifference
from survey_tools.core.levelling.datum import require_bench_marks
from survey_tools.core.levelling.options import LevelMethod, LevelOptions
from survey_tools.core.levelling.reduction import LevelRun, reduce_levels
from survey_tools.core.levelling.rows import BookRow, ReducedLine
from survey_tools.core.levelling.two_peg import TwoPegTest, two_peg_test

__all__ = [
    "BookRow",
    "Closure",
    "HeightDifference",
    "LevelBook",
    "LevelLine",
    "LevelMethod",
    "LevelOptions",
    "LevelRun",
    "ReducedLine",
    "Setup",
    "Sight",
    "Stake",
    "TwoPegTest",
    "reduce_levels",
    "require_bench_marks",
    "two_peg_test",
]
