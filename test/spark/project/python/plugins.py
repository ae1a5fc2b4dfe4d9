import json
import uuid
from pathlib import Path

from pyspark.sql.datasource import (
    DataSource,
    DataSourceStreamWriter,
    SimpleDataSourceStreamReader,
    WriterCommitMessage,
)


class Counter(DataSource):
    @classmethod
    def name(cls):
        return "counter"

    def schema(self):
        return "n INT"

    def simpleStreamReader(self, schema):
        return CounterReader(int(self.options["until"]))


class CounterReader(SimpleDataSourceStreamReader):
    def __init__(self, until):
        self.until = until

    def initialOffset(self):
        return {"n": 0}

    def read(self, start):
        end = {"n": self.until}
        return self.readBetweenOffsets(start, end), end

    def readBetweenOffsets(self, start, end):
        return iter([(n,) for n in range(start["n"], end["n"])])


class Spool(DataSource):
    @classmethod
    def name(cls):
        return "spool"

    def streamWriter(self, schema, overwrite):
        return SpoolWriter(self.options["path"])


class SpoolWriter(DataSourceStreamWriter):
    def __init__(self, folder):
        self.folder = Path(folder)

    def write(self, rows):
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / f"{uuid.uuid4()}.json").write_text("".join(json.dumps(row.asDict()) + "\n" for row in rows))
        return WriterCommitMessage()
