"""Made-up numbers in the layout of FRED-QD or FRED-MD."""

import numpy as np
import pandas as pd


def fred_file(frequency="Q"):
    dates = pd.period_range("1990-01", "2024-12", freq=frequency)
    walks = np.random.default_rng(3).standard_normal((len(dates), 5))
    for row in range(1, len(dates)):
        walks[row] += 0.9 * walks[row - 1] + 0.05 * np.roll(walks[row - 1], 1)
    output, prices = ("GDPC1", "GDPCTPI") if frequency == "Q" else ("INDPRO", "CPIAUCSL")
    head = [f"sasdate,{output},UNRATE,{prices},NONBORRES,FEDFUNDS"]
    head += ["factors,0,0,1,0,1", "transform,5,2,6,7,2"]
    if frequency == "M":
        head[1:] = ["Transform:,5,2,6,7,2"]
    values = np.exp(walks / [100, 20, 100, 50, 10]) * [9000, 6, 80, 400, 4]
    rows = [
        ",".join([f"{date.month}/1/{date.year}", *(f"{one:.4f}" for one in row)])
        for date, row in zip(dates, values, strict=True)
    ]
    return "\n".join([*head, *rows]).encode()
