"""What a quiet night and a new release cost beside the first download from WRDS, on a local stand-in."""

import argparse
import os
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from cf_resources.demo import simulate_market
from cf_resources.live.sources.wrds import SOURCE
from cf_resources.settings import DemoSettings, Settings
from cf_resources.storage.home import Home
from tests.postgres import postgres_server
from tests.wrds_server import PASSWORD, load_wrds, wrds_settings

_DATED = {"stkdistributions": "disexdt", "stkshares": "shrstartdt", "msf_v2": "mthcaldt", "dsf_v2": "dlycaldt"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--firms", type=int, default=200)
    market = simulate_market(DemoSettings(firms=parser.parse_args().firms))
    os.environ["WRDS_PASSWORD"] = PASSWORD
    with postgres_server() as server, tempfile.TemporaryDirectory() as folder:
        load_wrds(server, market, "wrds")
        settings = Settings(wrds=wrds_settings(server, "wrds") | {"datasets": ["crsp"]})

        def pull(day: int) -> tuple[int, float]:
            said: list[str] = []
            started = time.process_time()
            if failure := SOURCE.refresh(Home(Path(folder)), settings, date(2025, 3, 3) + timedelta(day), said.append):
                raise failure
            return sum(int(line.split()[1].replace(",", "")) for line in said), time.process_time() - started

        with server.connect("wrds") as admin:
            for table, day in _DATED.items():
                admin.execute(f"CREATE TABLE later_{table} AS SELECT * FROM crsp.{table} WHERE {day} >= '2024-01-01'")
                admin.execute(f"DELETE FROM crsp.{table} WHERE {day} >= '2024-01-01'")
            costs = {"first download": pull(0), "quiet night": pull(1)}
            for table in _DATED:
                admin.execute(f"INSERT INTO crsp.{table} SELECT * FROM later_{table}")
            costs["release of one more year"] = pull(2)
            ((daily,),) = admin.execute("SELECT count(*) FROM crsp.dsf_v2").fetchall()
    print(f"Simulated market; its daily stock file has {daily:,} rows. CPU seconds are the client's.")
    for name, (rows, seconds) in costs.items():
        print(f"{name:26}{rows:>10,} rows {seconds:7.2f} CPU s {seconds / costs['first download'][1]:7.1%}")


if __name__ == "__main__":
    main()
