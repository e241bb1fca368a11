"""Give stored programs the events that their orders would have made. No row is added to or taken from any other table.

The logic is a copy of `markets.events` as it then stood, and must not follow that.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db import migrations

HOUR = timedelta(hours=1)
# The rulebooks whose `curtail` order states all of a zone's hours for a day, and the kind of their events.
BY_ZONE = {"california-drp": "curtailment", "pjm-emergency": "emergency"}


def bounds(day, hours, zone):
    """The hour that is repeated when clocks go back is 25."""
    starts = [
        datetime.combine(day, time(1, fold=1) if hour == 25 else time(hour - 1), zone).astimezone(UTC) for hour in hours
    ]
    return min(starts), max(starts) + HOUR


def follow_zone_orders(apps, schema_editor):
    Event, Order = apps.get_model("markets", "Event"), apps.get_model("markets", "Order")
    for program in apps.get_model("registration", "Program").unscoped.filter(rulebook_name__in=BY_ZONE).order_by("pk"):
        events, standing = [], {}
        for order in Order.unscoped.filter(program=program, action="curtail").order_by("pk"):
            day, zone, block = date.fromisoformat(order.fields["day"]), order.fields["zone"], order.fields.get("block", "")
            hours, event = order.fields.get("hours"), standing.pop((day, zone, block), None)
            if event is None and not hours:
                continue
            if event is None:
                place = {"program": program, "day": day, "zone": zone, "block": block}
                event = Event(**place, kind=BY_ZONE[program.rulebook_name], called_at=order.given_at, order_ids=[])
                events.append(event)
            event.order_ids.append(order.pk)
            event.is_cancelled = not hours
            if hours:
                event.start_at, event.end_at = bounds(day, hours, ZoneInfo(program.time_zone))
                standing[day, zone, block] = event
        Event.unscoped.bulk_create(events, 1000)


NEW_ID = "nextval(pg_get_serial_sequence('markets_event', 'id'))"
EVENT = "markets_event (id, program_id, day, start_at, end_at, is_cancelled, kind, called_at, zone, block, order_ids)"
SHARE = "markets_eventshare (program_id, day, event_id, aggregator_id, esp_id, zone, start_at, end_at, is_cancelled)"
LINK = "markets_eventnotice (program_id, event_id, notice_id)"

OF_TARIFFS = f"""
    UPDATE markets_eventhour h SET event_id = r.event_id
    FROM markets_resourceevent r, unnest(r.facility_ids) AS facility
    WHERE NOT r.is_cancelled AND h.program_id = r.program_id AND h.day = r.day AND h.facility_id = facility
        AND h.start_at >= r.start_at AND h.start_at < r.end_at;

    UPDATE markets_event e SET order_ids = ARRAY(
        SELECT DISTINCT unnest(order_ids) FROM markets_resourceevent WHERE event_id = e.id ORDER BY 1
    ) WHERE zone = '';

    INSERT INTO {LINK} SELECT e.program_id, e.id, n.id FROM markets_event e
    JOIN notifications_notice n ON n.program_id = e.program_id AND n.occasion = 'event ' || e.id
    WHERE n.kind = 'curtailment';
"""

OF_DISPATCHES = f"""
    UPDATE markets_dispatch d SET event_id = e.id FROM markets_event e, registration_enrolment called
    WHERE called.id = d.enrolment_id AND (e.program_id, e.day, e.zone) = (d.program_id, d.day, called.zone)
        AND NOT e.is_cancelled;

    CREATE TEMPORARY TABLE together AS
    SELECT {NEW_ID} AS id, * FROM (
        SELECT program_id, day, order_id, start_at, max(end_at) AS end_at, bool_and(self_scheduled) AS self_scheduled
        FROM markets_dispatch WHERE event_id IS NULL
        GROUP BY program_id, day, order_id, start_at ORDER BY order_id, start_at
    ) AS each;

    UPDATE markets_dispatch d SET event_id = t.id FROM together t
    WHERE d.event_id IS NULL AND d.order_id = t.order_id AND d.start_at = t.start_at;

    UPDATE markets_eventhour h SET event_id = d.event_id FROM markets_dispatch d
    WHERE (h.program_id, h.day, h.facility_id) = (d.program_id, d.day, d.facility_id)
        AND h.start_at < d.end_at AND d.start_at < h.start_at + interval '1 hour';

    CREATE TEMPORARY TABLE told AS
    SELECT t.program_id, t.id AS event_id, n.id AS notice_id, substring(n.key FROM ' order (\\d+)$')::bigint AS order_id
    FROM together t JOIN notifications_notice n ON n.program_id = t.program_id AND n.occasion = 'dispatch ' || t.order_id
    WHERE n.kind = 'curtailment';

    -- A changed end has notices that name its order. A changed reduction repeats its facility, day and first hour.
    WITH reductions AS (
        SELECT id, program_id, fields ->> 'facility' AS facility, fields ->> 'day' AS day,
            (SELECT min(hour::int) FROM jsonb_array_elements_text(fields -> 'hours') AS hour) AS first_hour
        FROM markets_order WHERE action = 'reduce' AND jsonb_typeof(fields -> 'hours') = 'array'
    ), orders AS (
        SELECT id AS event_id, order_id FROM together
        UNION SELECT event_id, order_id FROM told
        UNION SELECT t.id, earlier.id FROM together t JOIN reductions latest ON latest.id = t.order_id
        JOIN reductions earlier USING (facility, first_hour)
        WHERE t.self_scheduled AND earlier.program_id = t.program_id AND earlier.day = latest.day
    )
    INSERT INTO {EVENT}
    SELECT t.id, t.program_id, t.day, t.start_at, t.end_at, false,
        CASE WHEN t.self_scheduled THEN 'self-scheduled' ELSE 'dispatch' END, min(o.given_at), '', '',
        array_agg(o.id ORDER BY o.id)
    FROM together t JOIN orders ON orders.event_id = t.id JOIN markets_order o ON o.id = orders.order_id
    GROUP BY t.id, t.program_id, t.day, t.start_at, t.end_at, t.self_scheduled;

    INSERT INTO {LINK} SELECT program_id, event_id, notice_id FROM told;
    DROP TABLE together, told;
"""

OF_ZONES = f"""
    UPDATE markets_eventhour h SET event_id = e.id FROM markets_event e, registration_enrolment called
    WHERE h.event_id IS NULL AND called.id = h.enrolment_id AND NOT e.is_cancelled
        AND (e.program_id, e.day, e.zone, e.block) = (h.program_id, h.day, called.zone, called.details ->> 'block');

    -- California has one notice for each hour. An operator's and an IOU's lists the zones and blocks.
    INSERT INTO {LINK}
    SELECT e.program_id, e.id, n.id FROM markets_event e JOIN notifications_notice n
        ON n.program_id = e.program_id AND split_part(n.key, ' HE', 1) = to_char(e.day, 'YYYY-MM-DD')
    WHERE e.kind = 'curtailment' AND NOT e.is_cancelled AND n.kind = 'curtailment'
        AND n.facts -> 'zones' @> jsonb_build_array(jsonb_build_object('zone', e.zone, 'block', e.block))
    UNION
    SELECT h.program_id, h.event_id, n.id FROM (
        SELECT DISTINCT h.program_id, h.event_id, h.day, h.hour, called.aggregator_id, called.esp_id
        FROM markets_eventhour h JOIN registration_enrolment called ON called.id = h.enrolment_id
        JOIN markets_event e ON e.id = h.event_id WHERE e.block <> ''
    ) AS h JOIN notifications_notice n
        ON n.program_id = h.program_id AND n.key = to_char(h.day, 'YYYY-MM-DD') || ' HE' || h.hour
    WHERE n.kind = 'curtailment' AND n.recipient_id IN (h.aggregator_id, h.esp_id);

    INSERT INTO {LINK}
    SELECT e.program_id, e.id, n.id FROM markets_event e CROSS JOIN unnest(e.order_ids) AS given
    JOIN notifications_notice n ON n.program_id = e.program_id
        AND n.key = e.zone || ' ' || to_char(e.day, 'YYYY-MM-DD') || ' order ' || given
    WHERE e.zone <> '' AND n.kind = 'curtailment';
"""

# The hours that are left were awarded, or stored by a rulebook itself. A clearing's notices name its first award.
OF_RUNS = f"""
    CREATE TEMPORARY TABLE clearings AS
    SELECT DISTINCT program_id, key, split_part(key, ' ', 1)::date AS day, split_part(key, ' ', 3)::bigint AS first_award
    FROM notifications_notice WHERE kind = 'award' AND key ~ '^\\d{{4}}-\\d\\d-\\d\\d award \\d+$';
    CREATE INDEX ON clearings (program_id, day, first_award);

    CREATE TEMPORARY TABLE runs AS
    SELECT id, program_id, day, zone, aggregator_id, awarded_at, order_id, clearing,
        min(start_at) OVER run AS start_at, max(start_at) OVER run + interval '1 hour' AS end_at
    FROM (
        SELECT h.id, h.program_id, h.day, h.facility_id, h.start_at, called.zone, called.aggregator_id,
            a.awarded_at, b.order_id,
            coalesce((
                SELECT key FROM clearings c WHERE (c.program_id, c.day) = (a.program_id, a.day) AND first_award <= a.id
                ORDER BY first_award DESC LIMIT 1
            ), '') AS clearing,
            h.start_at - interval '1 hour' * row_number() OVER (
                PARTITION BY h.program_id, h.day, h.facility_id ORDER BY h.start_at
            ) AS island
        FROM markets_eventhour h JOIN registration_enrolment called ON called.id = h.enrolment_id
        LEFT JOIN markets_award a ON (a.program_id, a.day, a.facility_id) = (h.program_id, h.day, h.facility_id)
            AND NOT a.monthly AND h.hour = ANY(a.hours)
        LEFT JOIN markets_bid b ON (b.program_id, b.day, b.facility_id) = (a.program_id, a.day, a.facility_id)
            AND NOT b.monthly
        WHERE h.event_id IS NULL
    ) AS hours
    WINDOW run AS (PARTITION BY program_id, day, facility_id, clearing, island);

    CREATE TEMPORARY TABLE together AS
    SELECT {NEW_ID} AS event_id, * FROM (
        SELECT program_id, day, clearing, start_at, end_at, zone, min(awarded_at) AS awarded_at,
            array_remove(array_agg(DISTINCT order_id ORDER BY order_id), NULL) AS order_ids,
            array_agg(DISTINCT aggregator_id) AS aggregator_ids
        FROM runs GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3, 4, 5, 6
    ) AS each;

    INSERT INTO {EVENT}
    SELECT event_id, program_id, day, start_at, end_at, false,
        CASE WHEN awarded_at IS NULL THEN 'curtailment' ELSE 'day-ahead' END, coalesce(awarded_at, start_at), '', '',
        order_ids
    FROM together;

    UPDATE markets_eventhour h SET event_id = t.event_id
    FROM runs JOIN together t USING (program_id, day, clearing, start_at, end_at, zone) WHERE h.id = runs.id;

    INSERT INTO {LINK} SELECT t.program_id, t.event_id, n.id FROM together t
    JOIN notifications_notice n ON n.program_id = t.program_id AND n.key = t.clearing
    WHERE n.kind = 'award' AND n.recipient_id = ANY(t.aggregator_ids);
    DROP TABLE clearings, runs, together;
"""

SHARES = f"""
    INSERT INTO {SHARE}
    SELECT d.program_id, d.day, event_id, aggregator_id, esp_id, zone, min(start_at), max(end_at), false
    FROM markets_dispatch d JOIN registration_enrolment called ON called.id = d.enrolment_id GROUP BY 1, 2, 3, 4, 5, 6;

    INSERT INTO {SHARE}
    SELECT h.program_id, h.day, event_id, aggregator_id, esp_id, zone,
        min(start_at), max(start_at) + interval '1 hour', false
    FROM markets_eventhour h JOIN registration_enrolment called ON called.id = h.enrolment_id GROUP BY 1, 2, 3, 4, 5, 6
    ON CONFLICT DO NOTHING;

    -- A cancelled event has no hours left, but its notices list who had been called.
    INSERT INTO {SHARE}
    SELECT DISTINCT e.program_id, e.day, e.id, called.aggregator_id, called.esp_id, called.zone,
        e.start_at, e.end_at, true
    FROM markets_event e JOIN markets_eventnotice link ON link.event_id = e.id
    JOIN notifications_notice n ON n.id = link.notice_id
    CROSS JOIN jsonb_array_elements(n.facts -> 'facilities') AS line
    JOIN registration_enrolment called ON called.facility_id = (line ->> 'facility_id')::bigint
    WHERE e.is_cancelled AND called.aggregator_id = n.recipient_id AND called.status = 'cleared'
        AND e.day >= called.first_date AND e.day <= coalesce(called.last_date, e.day);
"""


class Migration(migrations.Migration):
    dependencies = [("markets", "0005_events")]

    operations = [
        migrations.RunPython(follow_zone_orders),
        # As a list, each is sent whole, and not split at its semicolons.
        migrations.RunSQL([OF_TARIFFS, OF_DISPATCHES, OF_ZONES, OF_RUNS, SHARES]),
    ]
