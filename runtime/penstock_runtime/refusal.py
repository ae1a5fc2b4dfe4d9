class Refusal(Exception):
    """A fault that the runtime finds itself. `code` is one of src/diagnostics/codes/runtime.ts."""

    def __init__(self, code: str, message: str, hint: str | None = None, find: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.hint = hint
        # Text to point at in the user's file.
        self.find = find
