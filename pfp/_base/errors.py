"""The failures that users can mend, each shown as one message."""


class PfpError(Exception):
    """Bad input or an unmet need. The message names the file, the place and the cause."""


class UsageError(PfpError, ValueError):
    """Arguments that are out of range or contradict each other."""
