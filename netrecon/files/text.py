"""Text tables: their encoding, their separator, and names that look like formulas."""

import codecs
import csv
import io
import re
from itertools import islice

from netrecon._support.messages import option, quote
from netrecon.errors import InputError
from netrecon.files.numbers import is_missing, is_number

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: The code pages that spreadsheets save in, the most common first.
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")
_LEGACY_TOO = ("mac_roman", "cp850", "cp932", "gb18030", "cp950", "cp949", "koi8_r")
#: What text in another code page turns into when it is read as Windows-1252.
_GARBLED = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f]{5}|[ƒ†‡ˆ‰˜¤¦¨¬¯¸]|[A-Za-z][‚„¡-¬¯-³µ¶¹-¿Ÿ][a-z]")
_WINDOWS_BYTES = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(128, 160)}
_SEPARATORS = ("\t", ";", "|", ",")
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_FORMULA = re.compile(r"'*[=+\-@]")
_END = "\x00"


def protect(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula.

    >>> protect("=Gum+Tree"), unprotect(protect("=Gum+Tree"))
    ("'=Gum+Tree", '=Gum+Tree')
    """
    return f"'{name}" if _FORMULA.match(name) else name


def unprotect(cell: str) -> str:
    """Undo :func:`protect`, and the ``="007"`` with which some programs keep leading zeros."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and len(cell) > 2 else cell


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Return a file's text. An encoding that had to be inferred is added to ``notices``."""
    chosen = encoding or next((name for mark, name in _MARKED if data.startswith(mark)), None)
    start = data[:4000]
    if chosen is None and 4 * start.count(0) > len(start):
        chosen = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{option('encoding')} names no text encoding: {encoding!r}.") from None
    except UnicodeError:
        if chosen is not None:
            raise InputError(f"The file is not {chosen} text. Set {option('encoding')}.") from None
        text = "\x00" if 0 in data else _decode_legacy(data, notices)
    text = text.rstrip("\x1a")  # The end-of-file mark of DOS.
    if control := re.search(r"[\x00-\x08\x0e-\x1a]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"Line {line} holds binary data, so this is not a sound CSV, TSV, xlsx or xls file."
        )
    return _without_marks(text)


def _without_marks(text: str) -> str:
    """Remove byte-order marks. One that was encoded twice shows that the names were, too."""
    while re.match('\ufeff?"*(ï»¿|Ã¯Â»Â¿)', text):
        as_bytes = text.lstrip("\ufeff").translate(_WINDOWS_BYTES)
        try:
            text = as_bytes.encode("latin-1").decode("utf-8")
        except UnicodeError:
            break
    return re.sub(r'\ufeff|ï»¿|Ã¯Â»Â¿|(?:^|(?<=^"))(ï\.\.|X\.U\.FEFF\.)', "", text)


def _decode_legacy(data: bytes, notices: list[str]) -> str:
    """Prefer Western European text: a few short names are too little for statistics."""
    encoding, text = "cp1252", data.decode("cp1252", errors="replace")
    if re.search("[ÂÃ][\x80-\xbf‰œ–„]", text):
        raise InputError(
            f"The file mixes UTF-8 with another encoding. Save it again, or set "
            f"{option('encoding')}."
        )
    if "\ufffd" in text or _GARBLED.search(text):
        from charset_normalizer import from_bytes

        kana = re.search("[ぁ-ヶ]{3}", data.decode("cp932", errors="replace"))
        best = from_bytes(data, cp_isolation=["cp932"]).best() if kana else None
        best = best or from_bytes(data, cp_isolation=[*_LEGACY, *_LEGACY_TOO]).best()
        if best is not None:
            encoding, text = best.encoding, str(best)
        elif "\ufffd" in text:
            raise InputError(f"The file's text encoding is unclear. Set {option('encoding')}.")
    words = (word[0] for word in re.finditer(r"[^\s,;|\"]+", text) if not word[0].isascii())
    examples = sorted(islice(words, 50), key=lambda word: not word.isalpha())
    notices.append(
        f"The file is not UTF-8 and was read as {encoding}"
        + (f", which gives {quote(examples[0])}" if examples else "")
        + f". If names look wrong, set {option('encoding')}."
    )
    return text


def split(text: str, separator: str | None) -> tuple[list[list[str]], str]:
    """Return the cells of each row, blank rows included, and the separator."""
    if separator is not None:
        separator = _WORDS.get(separator, separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"{option('separator')} must be one character, or 'tab'.")
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:100_000])
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(f"{text}\n{_END}", separator))
    except csv.Error:
        rows.append([])
    if rows.pop() != [_END]:
        raise InputError(
            f"Row {len(rows) + 1} opens a quotation mark that is never closed, or is too long."
        )
    return rows, separator


def _reader(text: str, separator: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _find_separator(sample: str) -> str:
    """Return the separator that sets amounts apart in most rows.

    Commas come last, since they also occur within names and numbers.
    """

    def is_amount(cell: str) -> bool:
        return bool(cell) and (is_number(cell) or is_missing(cell))

    def score(separator: str) -> int:
        rows = islice(_reader(sample, separator), 300)
        cells = ([cell.strip() for cell in row if cell.strip()] for row in rows)
        return sum(len(row) > 1 and any(map(is_amount, row)) for row in cells)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    if best := max(scores.values()):
        return next(separator for separator in _SEPARATORS if 2 * scores[separator] > best)
    commonest = max(reversed(_SEPARATORS), key=sample.count)
    return " " if sample.count(commonest) < 2 and score(" ") else commonest
