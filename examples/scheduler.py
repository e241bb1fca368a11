"""A small scheduling system: it follows a program's change feed, takes each new trade and confirms it.

    DRP_TOKEN=$(./run token operator) python3 examples/scheduler.py http://127.0.0.1:8000 california-demand-reserves

It needs only the standard library. Its cursor is kept in a file, so it carries on where it stopped.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

PAUSE_SECONDS = 5


def call(url: str, body: dict[str, str] | None = None) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['DRP_TOKEN']}", "Content-Type": "application/json"}
    request = Request(url, json.dumps(body).encode() if body else None, headers)
    while True:
        try:
            with urlopen(request, timeout=60) as response:
                return json.load(response)
        except HTTPError as error:
            if "Retry-After" not in error.headers:
                sys.exit(f"{url}: {error.read().decode()}")
            time.sleep(int(error.headers["Retry-After"]))


def schedule(trade: dict[str, Any]) -> None:
    """Where a real scheduler would submit both legs to the ISO, under the trade's reference."""
    route = " -> ".join([trade["source"]["name"], trade["sleeve"], trade["sink"]["name"]])
    print(f"{trade['day']} HE{trade['hour']} {trade['zone']}: {trade['mw']} MW, {route}", flush=True)


def follow(program: str, cursor_file: Path) -> None:
    """Deal with every change since the last call."""
    has_more = True
    while has_more:
        cursor = {"cursor": cursor_file.read_text()} if cursor_file.exists() else {}
        page = call(f"{program}changes/?{urlencode({'resources': 'trades', 'limit': 1000} | cursor)}")
        # A trade whose latest change is its answer needs nothing.
        latest = {change["id"]: change["action"] for change in page["results"]}
        for address in (f"{program}trades/{key}/" for key, action in latest.items() if action != "answer-trade"):
            trade = call(address)
            if trade["status"] in ("pending", "sent"):
                schedule(trade)
                call(f"{address}answer/", {"status": "accepted", "reference": trade["reference"]})
        # Saved last: after a crash a page is seen twice, which is harmless, and never skipped.
        draft = cursor_file.with_suffix(".new")
        draft.write_text(page["cursor"])
        draft.replace(cursor_file)
        has_more = page["has_more"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("address", help="where drp runs")
    parser.add_argument("program", help="the program's slug")
    parser.add_argument("--cursor-file", type=Path, default=Path("scheduler.cursor"))
    parser.add_argument("--once", action="store_true", help="stop when there are no more changes")
    options = parser.parse_args()
    if not os.environ.get("DRP_TOKEN"):
        parser.error("set DRP_TOKEN to a token of the operator or the ISO")
    while True:
        follow(f"{options.address.rstrip('/')}/api/v1/programs/{options.program}/", options.cursor_file)
        if options.once:
            return
        time.sleep(PAUSE_SECONDS)


if __name__ == "__main__":
    main()
