"""Each bank's IRB capital, from a loan book of invented banks."""

from pathlib import Path

import solidez

book = solidez.read_file(Path(__file__).with_name("loan_book.csv"))["loan_book"]
banks = book.groupby(["month", "bank"])[["gross", "past_due"]].sum()

lgd = solidez.Settings().capital.irb.lgd
banks["pd"] = banks["past_due"] / banks["gross"]
banks["rho"] = solidez.asset_correlation(banks["pd"])
banks["capital"] = solidez.loss_quantile(banks["pd"], lgd, banks["rho"])

print(banks[["pd", "rho", "capital"]].to_string(float_format="{:.2%}".format))
