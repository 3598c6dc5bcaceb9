"""Which column of a register holds the patients in intensive care.

A column is read unasked only if we know every word of its heading, so a new language is a question.
"""

import re
from collections.abc import Sequence

from seitphr_tui.errors import quoted
from seitphr_tui.regions.totals import PARTS_HEADING
from seitphr_tui.shell import quote
from seitphr_tui.tables.cells import Kind, plain
from seitphr_tui.tables.table import Table, listed

RATE = re.compile(r".*\b(per (million|100 ?000|100k|capita|cent|1m)|percent(age)?)\b.*")
_REGISTERS = r"icu|faelle covid aktuell|terapia intensiva|rea|covidoccupiedmvbeds|inicucurrently"
_ICU = r"icus?|uci|uti|ic|iva|reanimation|criti(cal|c[oa]s|ques)|intensi(ve?|va|vos|fs|vstation)"
_PATIENTS = (
    r"value|count|(intensiv)?patient(s|en|er)?|pacientes|pazienti|occup(ancy|ied|ation|es|ati)"
    r"|ocupa(das|cion)|(intensiv)?beleg(t|ung)|bezet(ting)?"
)
_NEUTRAL = (
    r"covid(19)?|19|in|en|im|of|de|with|the|on|auf|care|units?|soins|cuidados|terapia|daily|weekly"
    r"|current(ly)?|aktuell|confirmed|cases|falle|people|n|no|num|number|anzahl|aantal|nombre|obs"
)
_BEDS = r"beds?|betten|bedden|lits|camas|total"  # patients only beside a word that says so
# These put the cause into a question, or a warning on a column that the user named.
_OTHER_MEANINGS = {
    "admissions": r"admi(ss|tt|si)|aufnahm|ingres|opname|incid|entree|inskriv|innlegg|przyjec"
    r"|\b(new(ly)?|neue?|nuov[ie]|nuev[oa]s|nouve\w+|nieuwe|nya|nov[oa]s)\b",
    "free beds": r"\b(free|freie?n?|libres?|liberi|livres|vrije?|lediga|vacant|empty|wolne)\b"
    r"|availab|disponib|verfugbar|beschikba|unoccupied",
    "capacity": r"[ck]apa[cz]i|^(total |staffed )?(icu )?beds( total)?$",
    "a running total": r"\ba?[ck]um(ul\w*)?\b|to date|running total",
}


def patient_columns(table: Table, dated: int, named: Sequence[str]) -> list[int]:
    """Those that the user named, or the one whose heading plainly means occupancy."""
    others = {dated, *table.named(PARTS_HEADING)}
    numeric = [at for at in table.holding(Kind.NUMBER) if at not in others]

    def saying(word: str, also: str) -> list[int]:
        pattern = rf"(?=.*\b({word})\b)(({_ICU}|{_PATIENTS}|{_NEUTRAL}|{also})( |$))+"
        return [at for at, name in enumerate(table.names) if re.fullmatch(pattern, _words(name))]

    occupied = [at for at in saying(_PATIENTS, _BEDS) if at in numeric]
    in_icu = [at for at in saying(_ICU, _BEDS) if at in occupied + saying(_ICU, _ICU)]
    likely = table.named(_REGISTERS) or in_icu or occupied or numeric * (not table.has_header)
    if not named and len(likely) != 1:
        names = [table.names[at] for at in likely or numeric or table.columns]
        doubt = f"no one heading plainly means the patients in intensive care: {listed(names)}"
        raise table.error(_question(doubt, names))
    columns = sorted(set(map(table.column, named))) or likely
    texts = [table.names[at] for at in columns]
    if dated in columns or any(RATE.fullmatch(plain(text)) for text in texts):
        raise table.error(f"{listed(texts)} is no count of patients. Name one, with --column.")
    # An indicator beside it may say what it counts, and so may the title over a bare `value`.
    beside = [table.levels(at)[0] for at in table.holding(Kind.TEXT) if len(table.levels(at)) == 1]
    beside += [] if set(columns) <= {*in_icu, *table.named(_REGISTERS)} else [table.remarks]
    texts += [t for t in beside if re.search(rf"\b({_ICU}|{_PATIENTS}|{_BEDS})\b|admi", _words(t))]
    if doubt_of_meaning := next(filter(None, map(_other_meaning, texts)), None):
        if not named:
            raise table.error(_question(doubt_of_meaning, texts[:1]))
        table.notes.append(f"Warning: {doubt_of_meaning}. If so, this fit and its plans are wrong.")
    return columns


def means_icu(label: str) -> bool:
    return bool(re.search(rf"\b({_ICU})\b", _words(label))) and not _other_meaning(label)


def _other_meaning(text: str) -> str | None:
    for meaning, pattern in _OTHER_MEANINGS.items():
        if re.search(pattern, _words(text)):
            return f"{quoted(text)} seems to count {meaning}, not the patients in intensive care"
    return None


def _question(doubt: str, names: list[str]) -> str:
    cause, name = (_other_meaning(names[0]), quote(names[0])) if len(names) == 1 else (None, "NAME")
    return f"{cause or doubt}. If a column does count them on each day, add --column {name}."


def _words(heading: str) -> str:
    """`plain`, with `newICUAdmissions` as three words."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading[:300]))
