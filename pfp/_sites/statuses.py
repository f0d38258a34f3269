"""What a genome's answer can be, from the best to the worst."""

STATUSES = ("exact", "mismatch", "masked", "no-probe", "absent")
EXACT, MISMATCH, MASKED, NO_PROBE, ABSENT = range(len(STATUSES))
