from stdnum.eu.eic import calc_check_digit


def eic(name, kind="X"):
    stem = f"98{kind}{name}".ljust(15, "0")
    check = calc_check_digit(stem)
    # No valid code ends in a hyphen.
    return stem + check if check != "-" else eic(f"{name}Z", kind)


PLATFORM, TSO, ADJACENT = eic("PLATFORM"), eic("TSO"), eic("ADJACENT")
A, B, C, D, E = SHIPPERS = [eic(f"SHIPPER{letter}") for letter in "ABCDE"]
POINT, OWN_POINT = eic("BORDER", "Z"), "STORAGE 7"
ZONE = eic("ZONE", "Y")
STRANGER = eic("STRANGER")
