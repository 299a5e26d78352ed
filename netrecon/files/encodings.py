"""From the bytes of a text file to its letters."""

import codecs
import re
import unicodedata
from itertools import islice

from netrecon._support.messages import option, quote
from netrecon.errors import InputError
from netrecon.files.fallback import Fallback

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: The code pages that spreadsheets save in, the most common first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("mac_roman", "cp850", "cp932", "gb18030", "cp950", "koi8_r"),
)
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
#: The share of a text that must look like a language for it to count as that.
USUAL_SHARE = 0.8
#: So many Chinese characters would hardly all be Korean syllables as well.
MANY_SYLLABLES = 12
#: ASCII, and the mainland's code page for punctuation and the commonest Chinese characters.
_COMMON_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xd7][\xa1-\xfe])*+")
#: A plain first consonant, a common vowel, and one of the six common last consonants or none.
_USUAL_SYLLABLE = re.compile(
    "[\u1100\u1102\u1103\u1105-\u1107\u1109\u110b\u110c\u110e-\u1112]"
    "[\u1161-\u1163\u1165-\u116a\u116c-\u116f\u1171-\u1175]"
    "[\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
#: Words for a bank, and Japanese syllables.
_TELLING_WORDS = {
    "cp932": re.compile("[ぁ-ヶ]{3}|銀行|金庫|信用"),
    "gb18030": re.compile("银行|信用|金融|证券|资产"),
    "cp950": re.compile("銀行|信用|金融|證券|資產"),
    "cp949": re.compile("은행|금융|금고|증권"),
}
#: What text in another code page turns into when it is read as Windows-1252.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|[ƒ†‡ˆ‰˜¤¦¨¬¯¸]|[A-Za-z][‚„¡-¬¯-³µ¶¹-¿Ÿ][a-z]")
_WINDOWS_BYTES = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(128, 160)}


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Return a file's text. An encoding that had to be inferred is added to ``notices``."""
    if isinstance(encoding, Fallback) and _shows_its_encoding(data):
        encoding = None
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except (LookupError, TypeError):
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


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or the many zeros of UTF-16."""
    marked, start = (
        next((name for mark, name in _MARKED if data.startswith(mark)), None),
        data[:4000],
    )
    if marked is None and 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return marked


def _shows_its_encoding(data: bytes) -> bool:
    """Text in a code page is hardly ever valid UTF-8 as well."""
    return bool(_marked_encoding(data)) or data.decode("utf-8", "replace").encode() == data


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
        encoding = _east_asian(data) or _likeliest(data) or encoding
        text = data.decode(encoding, errors="replace")
        if "\ufffd" in text:
            raise InputError(f"The file's text encoding is unclear. Set {option('encoding')}.")
    words = (word[0] for word in re.finditer(r"[^\s,;|\"]+", text) if not word[0].isascii())
    examples = sorted(islice(words, 50), key=lambda word: not word.isalpha())
    notices.append(
        f"The file is not UTF-8 and was read as {encoding}"
        + (f", which gives {quote(examples[0])}" if examples else "")
        + f". If names look wrong, set {option('encoding')}."
    )
    return text


def _decoded(data: bytes, encoding: str) -> str:
    """Return the text, or nothing if the bytes are not valid in this encoding."""
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def _east_asian(data: bytes) -> str | None:
    """Return the code page in which a file has words that banks' names often have."""
    counts = {name: len(x.findall(_decoded(data, name))) for name, x in _TELLING_WORDS.items()}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def _likeliest(data: bytes) -> str | None:
    """Choose by the statistics of the letters, among the code pages that could be right.

    A few short names are valid in many code pages, and too little for statistics alone.
    """
    from charset_normalizer import from_bytes

    pages = list(_CODE_PAGES)
    if _is_other_script(data):
        if _has_capitals(data, "cp1253") and _is_greek(data):
            return "cp1253"
        if _has_capitals(data, "cp1251"):
            return "cp1251"
        if _is_korean(data):
            return "cp949"
        if _COMMON_CHINESE.fullmatch(data):
            return "gb18030"
        pages = [page for page in pages if page not in _LATIN]
    best = from_bytes(data, cp_isolation=pages).best()
    return None if best is None else best.encoding


def _is_other_script(data: bytes) -> bool:
    """Whether the words that are not ASCII are mostly so. Latin words have just a few accents."""
    letters = b"".join(x for x in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not x.isascii())
    return 2 * len(re.findall(rb"[\x80-\xff]", letters)) >= len(letters)


def _has_capitals(data: bytes, encoding: str) -> bool:
    """Whether this code page gives words that are spelt like names, with capitals only in front."""
    text = re.sub("[«»„“”–—№€\xa0]", " ", _decoded(data, encoding))
    words = re.findall(r"[^\x00-\x7f]+", text)
    sound = all(x.isalpha() and (x.istitle() or x.islower() or x.isupper()) for x in words)
    return sound and any(x.istitle() and len(x) > 3 for x in words)


def _is_korean(data: bytes) -> bool:
    """Whether all is in Korean syllables, and too long or too usual to be Chinese by chance."""
    text = _decoded(data, "cp949")
    letters = [x for x in text if x.isalpha() and not x.isascii()]
    usual = [x for x in letters if _USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", x))]
    if letters and len(usual) >= USUAL_SHARE * len(letters):
        return True
    only_syllables = bool(letters) and all("가" <= x <= "힣" for x in letters)
    spaced = re.search("[가-힣] [가-힣]", text) is not None  # Chinese names have no spaces.
    plenty = spaced or len(set(letters)) >= MANY_SYLLABLES
    return only_syllables and plenty and text == _decoded(data, "euc_kr")


def _is_greek(data: bytes) -> bool:
    """Greek and Cyrillic use the same bytes, but nearly every Greek word has one accent."""
    text = _decoded(data, "cp1253")
    if re.search(r"[ΐΰ]|ς\w", text):  # Two very rare letters, and one that only ends a word.
        return False
    words = re.findall(r"\b\w[^\W\dA-Za-z]{3,}", text)
    accents = [unicodedata.normalize("NFD", word).count("\u0301") for word in words]
    return bool(words) and accents.count(1) >= USUAL_SHARE * len(words)
