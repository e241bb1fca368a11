"""The exceptions for input that the rules do not allow."""


class Refusal(Exception):
    """Something that the rules do not allow. `code` is stable; `message` says what would be accepted."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message


class BadFile(Refusal):
    """A file that cannot be read as it stands."""

    def __init__(self, file: str, cause: str, line: int | None = None) -> None:
        super().__init__("bad-file", f"{file}, line {line}: {cause}" if line else f"{file}: {cause}")
        self.file = file
        self.cause = cause
        self.line = line
