"""Uses the libraries that `autumn-my run` does not: readers, countries, regressions, downloads."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pandas as pd

import autumn_my

counts = pd.DataFrame(
    {"group": ["unvaccinated", "full"], "cases": [1100, 1010], "deaths": [100, 10]}
)
counts.to_excel("counts.xlsx", index=False)
counts.to_parquet("counts.parquet")
for file in ("counts.xlsx", "counts.parquet"):
    # The odds of death are 1 to 10 and 1 to 100.
    assert autumn_my.ve("cohort", file)["ve"].dropna().round(6).tolist() == [90]

served = Path("mirror/moh/epidemic/cases_malaysia.csv")
served.parent.mkdir(parents=True)
served.write_bytes(b"date,cases_new\n2021-01-01,100\n2021-01-02,200\n")
server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory="mirror"))
threading.Thread(target=server.serve_forever, daemon=True).start()
only_cases = {"targets": "null", "data": "null", "data.cases": "moh"}
mirror = f"http://127.0.0.1:{server.server_port}"
files = autumn_my.data("fetch", "paper", set=only_cases, data="fetched", mirror=mirror)
assert files["bytes"].tolist() == [served.stat().st_size]

by_country = {"data.population": "un_wpp", "data.contacts": "prem2021"}
inputs = autumn_my.data("check", "overview", region="IRL", set=by_country)
assert {"population", "contacts"} <= set(inputs["input"])
