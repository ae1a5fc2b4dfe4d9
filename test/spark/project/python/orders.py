from pyspark.sql import functions as F


def shout(text):
    return text.upper()


def load_history(spark, parameters):
    return spark.range(parameters["first"], parameters["first"] + 1).selectExpr("id AS order_id", "'OLD' AS item")


def shout_texts(df, spark, parameters):
    texts = [name for name, kind in df.dtypes if kind == "string"]
    return df.withColumns({name: F.udf(lambda text: shout(text))(name) for name in texts})
