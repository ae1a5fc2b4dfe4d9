from pyspark.sql import SparkSession


def next_snapshot(latest, *, table):
    days = SparkSession.getActiveSession().read.table(table)
    day = days.where(days.day > (latest or 0)).agg({"day": "min"}).first()[0]
    return None if day is None else (days.where(days.day == day).drop("day"), day)
