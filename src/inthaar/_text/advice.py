"""What to write in place of something that cannot be read."""

from difflib import get_close_matches

from inthaar._text.spellings import FUNCTIONS

MEAN = "a mean or an integral must be around the whole text, so integrate each one by itself"
BRA_KET = "write a bra-ket as psi† A psi, or as an entry such as U[1,2]"
MATRIX = "write a matrix as [[1, 0], [0, -1]]"
_ADVICE = {
    **dict.fromkeys(("int", "∫"), MEAN),
    **dict.fromkeys(("langle", "rangle", "⟨", "⟩", "<", ">"), f"{BRA_KET}; {MEAN}"),
    **dict.fromkeys(("bra", "ket", "braket", "ketbra"), BRA_KET),
    **dict.fromkeys(("begin", "pmatrix", ";"), MATRIX),
    **dict.fromkeys(("cdots", "ldots", "dots", "…", "⋯"), r"write every term, or use \sum or \prod"),
    **dict.fromkeys(("|", "‖", "lVert", "Vert"), "for a squared norm write tr(M M†)"),
    **dict.fromkeys(("dagger", "dag"), r"write it as a superscript, as in U^\dagger"),
}


def for_character(character: str) -> str:
    return _ADVICE.get(character, "write the text without it")


def for_name(name: str) -> str:
    """A function is suggested only for a slip of the fingers: sgn, sign and sinc are not sin."""
    if name in _ADVICE:
        return _ADVICE[name]
    typed = name[:40].lower()
    for known in get_close_matches(typed, FUNCTIONS, cutoff=0.75):
        is_slip = len(known) > 4 and abs(len(known) - len(typed)) < 2 and not typed.startswith(known)
        if known[0] == typed[0] and (is_slip or sorted(known) == sorted(typed)):
            return f"write {FUNCTIONS[known]}(…)"
    return "write a function such as tr, det, abs or conj"
