"""The `downloads` of a study: where `data fetch` gets files that belong to no preset."""

import ipaddress
import re
from pathlib import PurePosixPath
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from autumn_my.config.yaml.fields import Section

MANIFEST = "manifest.json"
"""The data folder's record of downloads."""

Text = Annotated[str, Field(min_length=1)]


class Download(Section):
    """One publisher's files."""

    publisher: Text
    terms: Text
    """The licence or terms of use, which `data fetch` shows and records."""
    address: str = ""
    """What the files' addresses start with, if they share a start."""
    files: dict[str, Text] = Field(min_length=1)
    """By its path in the data folder, each file's address, or the rest of it after `address`."""

    @property
    def addresses(self) -> dict[str, str]:
        """Each file's whole address."""
        start = self.address and f"{self.address.rstrip('/')}/"
        return {
            PurePosixPath(path).as_posix(): own if "://" in own else start + own.lstrip("/")
            for path, own in self.files.items()
        }

    @model_validator(mode="after")
    def _is_safe(self) -> Self:
        for path in self.files:
            if not _is_inside(path):
                raise ValueError(
                    f"'{path}' is not a file's place inside the data folder. Write a path such as "
                    "hub/admissions.csv, with no `..`, `*` or name that starts with a dot"
                )
        for path, address in self.addresses.items():
            if not _is_secure(address):
                raise ValueError(
                    f"the address of {path} is '{address}'. Give a whole one, without spaces, that "
                    "starts with https://"
                )
        return self


def _is_inside(path: str) -> bool:
    """On any system: Windows has drives and backslashes, and ignores a name's last dots."""
    names = path.removeprefix("./").split("/")
    is_plain = all(re.fullmatch(r'(?![.~ ])[^\\:*?"<>|\x00-\x1f]+(?<![. ])', one) for one in names)
    return is_plain and names[0].casefold() != MANIFEST


def _is_secure(address: str) -> bool:
    """Plain http is only for a server on this machine."""
    try:
        parts = urlsplit(address)
        host = parts.hostname
        if not host or re.search(r"[\s\\]", address):
            return False
        if parts.scheme == "http":
            return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
    return parts.scheme == "https"
