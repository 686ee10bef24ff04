"""The error of JSON that cannot be read. It stands apart because a compiled module must not define an exception."""


class JsonError(Exception):
    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line
