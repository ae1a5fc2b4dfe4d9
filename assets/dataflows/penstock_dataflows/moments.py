"""Dates and times, whether typed or spelt as ISO text."""

from __future__ import annotations

import calendar
import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from .columns import DataflowError

UTC = timezone(timedelta(0))
ISO_DATE = "^ *[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?"
    r" ?(Z|[+-]\d\d(?::?\d\d)?)?)?"
)


def zone(name: str) -> tzinfo:
    """A zone from `UTC`, an offset such as `+07:00`, or a name such as `Asia/Tokyo`."""
    if name.upper() in ("UTC", "Z"):
        return UTC
    if offset := re.fullmatch(r"([+-])(\d\d?):?(\d\d)?", name):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError):
        raise DataflowError(f"`{name}` is not a time zone") from None


def as_moment(value: object) -> datetime | None:
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    match = _ISO.fullmatch(value.strip()) if isinstance(value, str) else None
    if not match:
        return None
    try:
        moment = datetime.fromisoformat(f"{match[1]}T{match[2] or '00:00'}")
    except ValueError:
        return None
    return moment.replace(
        microsecond=int((match[3] or "")[:6].ljust(6, "0")),
        tzinfo=zone(match[4]) if match[4] else None,
    )


def in_zone(moment: datetime, where: tzinfo = UTC) -> datetime:
    """A time that names no zone is taken to be in this one."""
    return moment.astimezone(where) if moment.tzinfo else moment.replace(tzinfo=where)


def shift(moment: datetime, unit: str, amount: int) -> datetime:
    if unit in ("hour", "day"):
        return moment + timedelta(hours=amount * (24 if unit == "day" else 1))
    months = moment.month - 1 + amount * (12 if unit == "year" else 1)
    year, month = moment.year + months // 12, months % 12 + 1
    day = min(moment.day, calendar.monthrange(year, month)[1])
    return moment.replace(year=year, month=month, day=day)


def look_back(value: Any, back: Mapping[str, int], now: datetime) -> Any:
    """Moves a date or time back, keeping its type and spelling. Others stay put."""
    stored = as_moment(value)
    if stored is None or not back:
        return value
    months = back.get("months", 0) + 12 * back.get("years", 0)
    if "closing_day" in back:
        first = datetime(now.year, now.month, 1, tzinfo=stored.tzinfo)
        still_open = now.day <= back["closing_day"]
        # After a long pause the stored value is the earlier, and rows would be lost.
        moved = min(stored, shift(first, "month", -months - still_open))
    else:
        hours = back.get("hours", 0) + 24 * back.get("days", 0)
        moved = shift(shift(stored, "month", -months), "hour", -hours)
    if not isinstance(value, str):
        whole_day = not isinstance(value, datetime) and moved.time() == time()
        return moved.date() if whole_day else moved
    text = value.strip()
    if len(text) == 10 and moved.time() == time():
        return moved.date().isoformat()
    spelt = moved.isoformat(text[10:11] or "T")
    return spelt.replace("+00:00", "Z") if text.endswith("Z") else spelt
