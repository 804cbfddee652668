"""Decoding text whose encoding is not stated. It never fails, and says what it assumed."""

from __future__ import annotations

import codecs
import locale
import re

from survey_tools.core.findings import Note

# UTF-32 comes first because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What all the words of another script look like when they are read in their own code page.
_SCRIPTS = {
    "cp1251": re.compile(r"(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+|[°№«»])(?: |$)"),
    "cp932": re.compile(r"[\u4e00-\u9fff]{0,20}[\u3040-\u30ff][\u3000-\u9fff]*(?: |$)"),
    "cp949": re.compile(r"[\uac00-\ud7a3]+(?: |$)"),
    "gbk": re.compile(r"[\u3000-\u9fff\uff00-\uff5e°′″]+(?: |$)"),
}
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_SAMPLE = 200_000


def decode(name: str, data: bytes) -> tuple[str, tuple[Note, ...]]:
    """Return a file's text, with a note if its code page had to be assumed."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), ()
    start = data[:2000]
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > 0.7 * len(high) > low.count(0):
            return data.decode(encoding, errors="replace"), ()
    text = data.decode("utf-8-sig", errors="surrogateescape")
    if text.isascii() or not _ESCAPED_BYTE.search(text):
        return text, ()
    letters = "".join(_NOT_ASCII.findall(text))
    if len(_ESCAPED_BYTE.findall(letters)) <= len(letters) / 2:
        page, what = "cp1252", "has some letters that are not UTF-8. They are"
    else:
        page, what = _code_page(data[:_SAMPLE]), "is not UTF-8, so its letters are"
        text = data.removeprefix(codecs.BOM_UTF8).decode(page, errors="surrogateescape")
    note = Note(
        f"{name} {what} read in the code page {page}. If names look wrong, save it as UTF-8."
    )
    text = _ESCAPED_BYTE.sub(_western_letter, text)
    return text, () if text.replace("°", "").isascii() else (note,)


def _code_page(sample: bytes) -> str:
    """Return this computer's Windows page, unless that is Western and another makes words."""
    own = locale.getpreferredencoding(False).lower()
    if re.fullmatch(r"cp(?:125[013-8]|874|9\d\d)", own):
        return own
    if re.search(rb"[\x80-\xff]{4}", sample):
        for page, word in _SCRIPTS.items():
            words = _NOT_ASCII.findall(sample.decode(page, errors="replace"))
            if _are_common(words, page) and sum(map(bool, map(word.match, words))) > 0.8 * len(
                words
            ):
                return page
    return "cp1252"


def _are_common(words: list[str], page: str) -> bool:
    """Tell Korean from Chinese, some of which reads as the rare syllables that EUC-KR lacks."""
    letters = "".join(words)
    return page != "cp949" or len(letters.encode("euc-kr", errors="replace")) == 2 * len(letters)


def _western_letter(escaped: re.Match[str]) -> str:
    byte = bytes([ord(escaped[0]) - 0xDC00])
    # Five bytes have no letter, but must still keep two names apart.
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1")
