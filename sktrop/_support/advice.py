"""Messages that carry their problem and their remedies as data."""

from typing import Self


class Advice(str):
    """The text of an error or a warning: a problem, then the remedy in Python's words.

    The problem names no parameter and no flag. `command` is the remedy in the command's words,
    where they differ.
    """

    problem: str
    remedy: str
    command: str

    def __new__(cls, problem: str, remedy: str, command: str | None = None) -> Self:
        advice = super().__new__(cls, f"{problem} {remedy}".strip())
        advice.problem, advice.remedy = problem, remedy
        advice.command = remedy if command is None else command
        return advice

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        return type(self), (self.problem, self.remedy, self.command)


def advice_of(trouble: BaseException | str) -> Advice:
    """Return the advice that an error or a warning carries; a plain message has no remedy."""
    message = trouble.args[0] if isinstance(trouble, BaseException) and trouble.args else trouble
    return message if isinstance(message, Advice) else Advice(str(trouble), "")


def in_command_words(trouble: BaseException | str) -> str:
    """Return the message of an error or a warning, with the remedy that names flags."""
    advice = advice_of(trouble)
    return f"{advice.problem} {advice.command}".strip()
