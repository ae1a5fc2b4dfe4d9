"""Keeps a trial run off other machines. It guards against accidents; it is no sandbox."""

import re
import socket
import sys
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from .refusal import Refusal
from .secrets import redact

HOW_TO_ALLOW = "to reach it, add it to `local.allow_hosts` in lhp.yaml, or pass --allow-host"
THIS_MACHINE = ("localhost", "127.0.0.1", "::1", "")
EMBEDDED_DATABASE = re.compile(r"jdbc:(sqlite|duckdb|derby|h2):(?!//|tcp:|ssl:|md:)", re.IGNORECASE)
ADDRESS_OPTION = re.compile(r"(url|uri|host|hostname|servers|servername)$", re.IGNORECASE)

# None while nothing is being watched.
_watched: Sequence[str] | None = None
_resolved: set[str] = set()
_lookup = socket.getaddrinfo


def hosts_in(address: str) -> list[str]:
    """Every host that a URL, a JDBC URL or a list of `host:port` names."""
    if EMBEDDED_DATABASE.match(address):
        return []
    named = re.findall(r"\b(?:pg)?(?:host|serverName|failoverPartner)\s*=\s*([^;&),\s]+)", address, re.IGNORECASE)
    lists = re.findall(r"//(?:[^/?;]*@)?([^/?;]*)", address) or re.findall(r"@([^(/?;]+)", address)
    if not lists and not named:
        # PostgreSQL's `jdbc:postgresql:db` is local, but another driver may look the name up anywhere.
        return [] if address.startswith("jdbc:postgresql:") else [bare_host(each) for each in address.split(",")]
    return [bare_host(each) for listed in [*lists, *named] for each in listed.split(",") if each]


def bare_host(host_and_port: str) -> str:
    found = re.match(r"\s*(?:\[([^\]]*)\]|(jdbc:\w+|[^:\\]*))", host_and_port)
    return (found[1] or found[2] or "").strip().lower() if found else ""


def check_host(host: str, allowed: Sequence[str], shown: bool = True) -> None:
    if not any(fnmatchcase(host.lower(), pattern.lower()) for pattern in (*THIS_MACHINE, *allowed)):
        which = f"`{host}`" if shown else "a host that a secret names"
        raise Refusal(
            "host-not-allowed", f"a local run may not connect to {which}", HOW_TO_ALLOW, host if shown else None
        )


def check_options(options: Mapping[str, str], allowed: Sequence[str]) -> None:
    for key, address in options.items():
        if ADDRESS_OPTION.search(key):
            for host in hosts_in(address):
                check_host(host, allowed, shown=host in redact(address).lower())


def watch_sockets(allowed: Sequence[str] | None) -> None:
    """Holds this process's own connections to the same rule, until it is called with None."""
    global _watched
    if socket.getaddrinfo is not lookup:
        socket.getaddrinfo = lookup
        sys.addaudithook(audit)
    _watched = allowed
    _resolved.clear()


def lookup(host: Any, *args: Any, **named: Any) -> Any:
    if _watched is not None:
        check_host(host.decode() if isinstance(host, bytes) else host or "", _watched)
    found = _lookup(host, *args, **named)
    _resolved.update(str(each[4][0]) for each in found)
    return found


def audit(event: str, args: tuple[Any, ...]) -> None:
    if event in ("socket.connect", "socket.sendto") and _watched is not None:
        address = args[1]
        if isinstance(address, tuple) and address[0] not in _resolved:
            check_host(str(address[0]), _watched)
