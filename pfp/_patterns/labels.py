"""The dyes, quenchers and other modifications that are written into an oligo's sequence."""

import re

_IUPAC = "ACGTURYKMSWBDHVNI"
_KNOWN = (
    r"FAM|HEX|TET|VIC|JOE|JUN|ABY|NED|PET|ROX|SUN|MAX|YAK|FITC|Fluorescein|TAMRA(?:Sp)?|Cy-?\d(?:\.5)?"
    r"|Texas ?Red|Tx ?Red|TXR|TEX ?615|Yakima ?Yellow|YakYel|(?:ATTO|Alexa(?: ?Fluor)?|AF|Quasar"
    r"|TYE|LC ?(?:Red)?|Cyan|CAL ?Fluor ?(?:Gold|Orange|Red))[ -]?\d{3}N?"
    r"|BHQ(?:[ _-]?[0-3])?(?: ?plus)?|BBQ(?:-?650)?|QSY ?\d*|ZEN|TAO|MGB(?:NFQ|EQ)?|NFQ|EDQ|Eclipse"
    r"|Dabcyl|I(?:A?Bk?|Ab)[FR]Q(?:Sp)?|Iowa ?Black(?: ?[FR]Q)?|Biotin|Phos(?:phate)?"
)
_GAP = r"[\s\-\u2010-\u2015\u2212]"
_MARKS = r"[\s\-\u2010-\u2015\u2212/\[\](){}]"
_LABEL = re.compile(
    rf"({_MARKS}*)(?<![A-Z0-9])((?:[35]?6-?|[35i]-?)??(?:{_KNOWN}))(?![A-Z0-9])({_MARKS}*)", re.I
)
# IDT starts the code of every modification at an end with 5 or 3. Others use square brackets.
_AT_AN_END = re.compile(
    rf"/[35][^/]+/|^{_GAP}*\[(?=[^]]*[^]{_IUPAC}/,|+])[^]]+\]"
    rf"|\[(?=[^]]*[^]{_IUPAC}/,|+])[^]]+\]{_GAP}*$",
    re.I,
)
# Such as /iMe-dC/, /ideoxyI/, /i2MOErA/, [BHQ1-dT], /iFluorT/, and the locked bases [+A] and +A.
_MODIFIED_BASE = re.compile(
    r"/[35i][^/]*?(?:d|deoxy|r|2F|MC6)([ACGTUI])/|[\[(][^][()]*?(?:[^a-z]d|Biod|\+)([ACGTUI])[\])]"
    r"|[\[(]d([ACGTUI])[\])]|\+([ACGTacgt])"
)
_PHOSPHOROTHIOATE = re.compile(r"(?<=[ACGTU])\*(?=[ACGTU])", re.I)
_BASES = re.compile(f"[{_IUPAC}]+", re.I)


def with_bases_unmodified(text: str) -> str:
    """Each modified base as the plain one, and linkages without their marks."""
    text = _MODIFIED_BASE.sub(lambda found: "".join(found.groups("")), text)
    return _PHOSPHOROTHIOATE.sub("", text)


def without_labels(text: str) -> str:
    """A dash in place of each label. An unknown one between bases stays, since it may be a base."""
    return _LABEL.sub(_dash_for_label, _AT_AN_END.sub("-", text))


def is_iupac(text: str) -> bool:
    return _BASES.fullmatch(text) is not None


def _dash_for_label(found: re.Match[str]) -> str:
    before, label, after = found.groups()
    is_triplet = len(label) == 3 and is_iupac(label) and (before + after).isspace()  # "ACC MGB TTA"
    return found[0] if is_triplet else "-"
