"""REST sources: paging, and sending the watermark with the request."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, urljoin, urlsplit

from pyspark.sql import DataFrame

from . import records
from .columns import DataflowError
from .moments import as_moment, in_zone, shift, zone
from .web import Client, origin, shown, with_params

if TYPE_CHECKING:
    from .job import Run

Page = list[dict[str, Any]]


def _at(value: Any, path: str) -> Any:
    """What a dotted path leads to, or `...` if it leads nowhere."""
    for key in filter(None, path.split(".")):
        if isinstance(value, dict) and key in value:
            value = value[key]
        elif isinstance(value, list) and key.isdigit() and int(key) < len(value):
            value = value[int(key)]
        else:
            return None if value is None else ...
    return value


@dataclass(frozen=True)
class Call:
    client: Client
    endpoint: str = ""
    method: str = "GET"
    params: Mapping[str, Any] = field(default_factory=dict)
    body: Any = None
    data_path: str = ""
    max_pages: int = 1000
    delay: float = 0
    bounds: Mapping[str, Any] = field(default_factory=dict)
    """The query parameters that carry the watermark."""

    def url(self, paging: Mapping[str, Any] | None = None) -> str:
        url = self.client.base_url
        if self.endpoint:
            url = f"{url.rstrip('/')}/{self.endpoint.lstrip('/')}"
        return with_params(url, {**self.params, **self.bounds, **(paging or {})})

    def fetch(self, url: str, number: int) -> tuple[Page, Any]:
        """The records of the page with this number, from 0, and the whole answer."""
        time.sleep(self.delay if number else 0)
        answer = self.client.json(self.method, url, self.body)
        found = _at(answer, self.data_path)
        if found is ...:
            raise DataflowError(f"the answer of {shown(url)} has no `{self.data_path}`")
        page = found if isinstance(found, list) else [found] if found else []
        if page and number >= self.max_pages:
            raise self.too_long()
        return [r if isinstance(r, dict) else {"value": r} for r in page], answer

    def too_long(self) -> DataflowError:
        return DataflowError(
            f"{shown(self.url())} has more than {self.max_pages} pages, "
            "so nothing was written: raise max_pages"
        )


@dataclass(frozen=True)
class Offset:
    page_size: int = 100
    offset_param: str = "offset"
    limit_param: str = "limit"
    total_path: str | None = None
    max_workers: int = 4

    def pages(self, call: Call) -> Iterator[Page]:
        def fetch(number: int) -> tuple[Page, Any]:
            size = self.page_size
            place = {self.offset_param: number * size, self.limit_param: size}
            return call.fetch(call.url(place), number)

        page, answer = fetch(0)
        yield page
        if self.total_path is None:
            for number in count(1):
                if len(page) < self.page_size:
                    return
                yield (page := fetch(number)[0])
        total = _at(answer, self.total_path or "")
        if not str(total).isdigit():
            raise DataflowError(f"the answer has no count at `{self.total_path}`")
        pages, got = -(-int(total) // self.page_size), len(page)
        if pages > call.max_pages:
            raise call.too_long()
        with ThreadPoolExecutor(1 if call.delay else self.max_workers) as pool:
            for page, _ in pool.map(fetch, range(1, pages)):
                got += len(page)
                yield page
        if got != int(total):
            raise DataflowError(
                f"{shown(call.url())} promised {total} records and gave {got}"
            )


@dataclass(frozen=True)
class Cursor:
    path: str = "next_cursor"
    param: str = "cursor"

    def pages(self, call: Call) -> Iterator[Page]:
        place: dict[str, Any] = {}
        for number in count():
            page, answer = call.fetch(call.url(place), number)
            yield page
            cursor = _at(answer, self.path)
            if not page or cursor in (None, "", ...):
                return
            if cursor == place.get(self.param):
                raise DataflowError(f"{shown(call.url())} gave the same cursor twice")
            place = {self.param: cursor}


@dataclass(frozen=True)
class NextLink:
    path: str = "next"
    repeat_bounds: bool = False

    def pages(self, call: Call) -> Iterator[Page]:
        url = call.url()
        for number in count():
            page, answer = call.fetch(url, number)
            yield page
            link = _at(answer, self.path)
            if not page or link in (None, "", ...):
                return
            if not isinstance(link, str):
                raise DataflowError(f"`{self.path}` in the answer is not a URL")
            url = urljoin(url, link)
            if origin(url) != origin(call.client.base_url):
                raise DataflowError(
                    f"the next page is at {shown(url)}, which is not the origin of "
                    "base_url; the link was not followed"
                )
            if self.repeat_bounds:
                has = parse_qs(urlsplit(url).query)
                url = with_params(
                    url, {k: v for k, v in call.bounds.items() if k not in has}
                )


@dataclass(frozen=True)
class Bound:
    name: str
    inclusive: bool
    in_body: bool = False


@dataclass(frozen=True)
class Range:
    """How one watermark column is sent."""

    column: str
    lower: Bound | None = None
    upper: Bound | None = None
    format: str = "iso"
    response_column: str | None = None
    store_end: bool = False
    """Store the end of the request as the watermark, not the rows' maximum."""
    upper_offset_ms: int = 0

    def step(self) -> timedelta:
        if self.format == "date":
            return timedelta(days=1)
        whole = self.format in ("timestamp", "datetime")
        return timedelta(milliseconds=1000 if whole else 1)

    def floor(self, moment: datetime) -> datetime:
        """The part of a time that the format can carry."""
        midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
        rest = (moment - midnight) % self.step()
        return moment if self.format == "iso" else moment - rest

    def spell(self, value: Any, where: tzinfo) -> Any:
        moment = as_moment(value)
        if self.format == "integer":
            return int(value)
        if moment is None:
            return value if isinstance(value, str | int | float) else str(value)
        if self.format == "iso":
            text = value if isinstance(value, str) else value.isoformat()
            return text.replace(" ", "T", 1)
        local = in_zone(moment, where)
        if self.format.startswith("timestamp"):
            micros = round(local.timestamp() * 1e6)
            return micros // (1000 if self.format == "timestamp_ms" else 10**6)
        text = local.replace(tzinfo=None).isoformat(timespec="milliseconds")
        return text[: {"date": 10, "datetime": 19}.get(self.format)]

    def apply(
        self, call: Call, start: Any, end: datetime | None, where: tzinfo
    ) -> Call:
        if end and self.upper_offset_ms:
            end -= timedelta(milliseconds=self.upper_offset_ms)
        moment = as_moment(start)
        if moment and end and self._seam() == 0:
            start = moment - self.step()
        for bound, value in ((self.lower, start), (self.upper, end)):
            if bound and value is not None:
                sent = {bound.name: self.spell(value, where)}
                if bound.in_body:
                    call = replace(call, body={**(call.body or {}), **sent})
                else:
                    call = replace(call, bounds={**call.bounds, **sent})
        return call

    def _seam(self) -> int:
        """How many of two adjoining requests return a row that is on their border."""
        return (
            self.lower.inclusive + self.upper.inclusive
            if self.lower and self.upper
            else 1
        )

    def owns(
        self, record: Any, start: Any, end: datetime | None, where: tzinfo
    ) -> bool:
        """Gives a row on the border of two requests to the later one alone."""
        moment = as_moment(_at(record, self.response_column or self.column))
        if moment is None or end is None or self._seam() == 1:
            return True
        moment, first = in_zone(moment, where), as_moment(start)
        return moment < end and (first is None or moment >= in_zone(first, where))


@dataclass(frozen=True)
class Windows:
    """Splits the time since the watermark into several requests."""

    unit: str
    amount: int = 1
    start: str | None = None
    max_workers: int = 4

    def split(self, stored: Any, end: datetime, where: tzinfo) -> list[tuple[Any, Any]]:
        first = as_moment(self.start if stored is None else stored)
        if first is None:
            raise DataflowError("windows need a stored time or watermark_range_start")
        edges = [in_zone(first, where)]
        while edges[-1] < end:
            edges.append(min(end, shift(edges[0], self.unit, self.amount * len(edges))))
        return list(pairwise(edges))


def read(
    run: Run,
    call: Call,
    *,
    paging: Offset | Cursor | NextLink | None = None,
    ranges: Sequence[Range] = (),
    windows: Windows | None = None,
    time_zone: str = "UTC",
) -> DataFrame | None:
    where = zone(time_zone)
    progress = run.watermark
    spans: list[list[tuple[Any, datetime | None]]] = [[]]
    for index, each in enumerate(ranges):
        start = progress.start(each.column)
        end = each.floor(run.now.astimezone(where))
        if each.store_end:
            stored = as_moment(progress.stored.get(each.column))
            progress.reached[each.column] = max(end, in_zone(stored or end, where))
        if windows and index == 0 and not run.settings.check:
            spans = [[span] for span in windows.split(start, end, where)]
        else:
            bounded = each.store_end or each.lower is None
            spans = [[*span, (start, end if bounded else None)] for span in spans]

    def fetch(span: list[tuple[Any, datetime | None]]) -> Page:
        request, rows = call, []
        limits = [(each, *ends) for each, ends in zip(ranges, span, strict=True)]
        for each, start, end in limits:
            request = each.apply(request, start, end, where)
        pages = (
            paging.pages(request) if paging else [request.fetch(request.url(), 0)[0]]
        )
        for page in pages:
            rows += [
                r for r in page if all(e.owns(r, a, b, where) for e, a, b in limits)
            ]
            if run.settings.check:
                break
        return rows

    with ThreadPoolExecutor(windows.max_workers if windows else 1) as pool:
        rows = [row for found in pool.map(fetch, spans) for row in found]
    for each in ranges:
        if each.response_column:
            progress.paths[each.column.lower()] = each.response_column
    return records.to_frame(run.spark, rows)
