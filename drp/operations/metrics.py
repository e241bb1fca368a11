"""Prometheus metrics. They are read from Postgres and Redis at each scrape, so any web process gives the same."""

from collections.abc import Iterator
from datetime import timedelta

from django.db import DatabaseError, InterfaceError
from django.db.models import Count, F, Q, Sum
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from drp.common.silence import at_most
from drp.operations.health import ANSWER_SECONDS, failing_programs, job_health, notice_wait_seconds, queue_depths
from notifications.delivery.queue import due_deliveries
from notifications.models import Channel, Delivery

DELAY_BOUNDS_SECONDS = (1, 2, 5, 10, 30, 60, 300, 900)
_LIVE = Q(program__sandbox_at=None)


class Installation(Collector):
    """The Prometheus collector for the whole installation. No label names a sponsor, program or participant."""

    def collect(self) -> Iterator[Metric]:
        depths = queue_depths()
        try:
            with at_most(ANSWER_SECONDS):
                stored = [*_jobs(), *_backlog(), _delays(), _deliveries()]
        except (DatabaseError, InterfaceError):
            stored = []
        up = GaugeMetricFamily("drp_server_up", "Whether the server answers.", labels=["server"])
        up.add_metric(["postgres"], bool(stored))
        up.add_metric(["redis"], depths is not None)
        waiting = GaugeMetricFamily("drp_queue_depth", "Tasks that wait for a worker.", labels=["queue"])
        for queue, depth in (depths or {}).items():
            waiting.add_metric([queue], depth)
        yield from (up, waiting, *stored)


def _jobs() -> list[Metric]:
    labels = ["name", "queue"]
    age = GaugeMetricFamily("drp_job_age_seconds", "Time since the clock job last had a good round.", labels=labels)
    well = GaugeMetricFamily("drp_job_healthy", "0 if the clock job is failing or overdue.", labels=labels)
    failing = GaugeMetricFamily("drp_job_failing_programs", "Programs for which the clock job fails.", labels=labels)
    counts = failing_programs()
    for job in job_health():
        failing.add_metric([job.name, job.queue], counts.get(job.name, 0))
        age.add_metric([job.name, job.queue], float("inf") if job.age_seconds is None else job.age_seconds)
        well.add_metric([job.name, job.queue], job.is_well)
    return [age, well, failing]


def _backlog() -> list[Metric]:
    return [
        GaugeMetricFamily(
            "drp_deliveries_due", "Deliveries that are due and not yet in hand.", due_deliveries().count()
        ),
        GaugeMetricFamily("drp_notice_wait_seconds", "The longest wait of a notice now due.", notice_wait_seconds()),
    ]


def _delays() -> Metric:
    about = "Time from a delivery falling due until its carrier had it."
    delays = HistogramMetricFamily("drp_notice_delay_seconds", about, labels=["channel"])
    counts = {
        f"within_{bound}": Count("pk", filter=Q(delay__lte=timedelta(seconds=bound))) for bound in DELAY_BOUNDS_SECONDS
    }
    sent = Delivery.unscoped.filter(_LIVE).exclude(sent_at=None).alias(delay=F("sent_at") - F("due_at"))
    rows = sent.values("channel").annotate(count=Count("pk"), total=Sum(F("sent_at") - F("due_at")), **counts)
    found = {row["channel"]: row for row in rows}
    # A channel is there from the start, or Prometheus would miss its first deliveries.
    for channel in Channel.values:
        row = found.get(channel, {})
        buckets = [(str(float(bound)), row.get(f"within_{bound}", 0)) for bound in DELAY_BOUNDS_SECONDS]
        total = row.get("total", timedelta()).total_seconds()
        delays.add_metric([channel], [*buckets, ("+Inf", row.get("count", 0))], total)
    return delays


def _deliveries() -> Metric:
    deliveries = GaugeMetricFamily("drp_deliveries", "Deliveries in each status.", labels=["channel", "status"])
    rows = Delivery.unscoped.filter(_LIVE).values_list("channel", "status").annotate(Count("pk"))
    found = {(channel, status): count for channel, status, count in rows}
    for channel in Channel.values:
        for status in Delivery.Status.values:
            deliveries.add_metric([channel, status], found.get((channel, status), 0))
    return deliveries
