"""The error and the warning that geohaz addresses to its users."""

import warnings


class GeohazError(Exception):
    """One or more mistakes in the input. Each names the file, the feature or row, and the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class GeohazWarning(UserWarning):
    """Something that does not stop a run, but that bears on its numbers."""


def warn(message: str) -> None:
    """Issue a `GeohazWarning`. The command line prints each distinct one once."""
    warnings.warn(message, GeohazWarning, stacklevel=2)
