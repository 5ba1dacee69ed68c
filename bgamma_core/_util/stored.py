"""Reading what the library saved: JSON that names its format and version."""

import json
import os
import re
from typing import IO, Any, NamedTuple

from .errors import DataError


class StoredFormat(NamedTuple):
    noun: str
    version: int  # the one written; every earlier one is read too
    max_bytes: int

    @property
    def header(self) -> dict[str, Any]:
        return {"format": f"bgamma-{self.noun}", "version": self.version}

    def read(self, source: str | os.PathLike[str] | IO[Any]) -> str | bytes:
        """The content of a path or an open file, or enough of it to show that it is too large."""
        if not isinstance(source, str | os.PathLike):
            return source.read(self.max_bytes + 1)
        try:
            with open(source, "rb") as file:
                return self.read(file)
        except OSError as error:
            raise DataError(f"Cannot open {os.fspath(source)}: {error.strerror}.") from None

    def parse(self, text: str | bytes) -> dict[str, Any]:
        """The document, if it has this format and a known version."""
        refusal, name = f"This is not a saved {self.noun}", self.header["format"]
        if len(text) > self.max_bytes:
            raise DataError(f"{refusal}: it is larger than {self.max_bytes / 1e6:g} MB.")
        try:
            document = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except (ValueError, RecursionError) as error:
            raise DataError(f"{refusal}: it is not valid JSON ({error}).") from None
        if (other := saved_noun(text)) not in (None, self.noun):
            raise DataError(f"{refusal}, but a saved {other}.")
        if not isinstance(document, dict) or document.get("format") != name:
            raise DataError(f'{refusal}: it lacks "format": "{name}".')
        if (version := document.get("version")) not in range(1, self.version + 1):
            raise DataError(
                f"This {self.noun} has format version {version!r}, and this release reads versions "
                f"up to {self.version}. Upgrade bgamma to open it."
            )
        return document


def saved_noun(text: str | bytes) -> str | None:
    """What the library saved in this text, such as "fit", if anything."""
    head = text[:200] if isinstance(text, str) else text[:200].decode(errors="ignore")
    found = re.search(r'"format": *"bgamma-([a-z]+)"', head)
    return found[1] if found else None
