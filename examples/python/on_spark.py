"""Searches each series of a long table on Spark, which needs pyspark and pyarrow beside seam-cpd."""

import numpy as np
import pandas as pd
import seamcpd
from pyspark.sql import SparkSession

SCHEMA = (
    "shop long, change_point long, time timestamp, before double, after double, difference double, "
    "low double, high double, ratio double, p_value double, error string"
)


def changes_in(rows: pd.DataFrame) -> pd.DataFrame:
    """Spark hands over one series, with its rows in any order."""
    return seamcpd.detect_many(rows, "shop", response="sales", order_by="day", threads=1)


def main() -> None:
    random = np.random.default_rng(1)
    days = pd.date_range("2024-01-01", periods=200)
    table = pd.concat(
        pd.DataFrame({"shop": shop, "day": days, "sales": random.normal(50 + 10 * (np.arange(200) >= 60 + shop))})
        for shop in range(50)
    )
    spark = SparkSession.builder.master("local[2]").appName("seam").getOrCreate()
    changes: pd.DataFrame = spark.createDataFrame(table).groupBy("shop").applyInPandas(changes_in, SCHEMA).toPandas()
    print(changes.sort_values("shop").to_string(index=False, max_rows=10))
    if sorted(changes["change_point"]) != sorted(seamcpd.detect_many(table, "shop")["change_point"]):
        raise SystemExit("Spark's changes differ from those of one process")


if __name__ == "__main__":
    main()
