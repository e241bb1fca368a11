"""The charges as their rule pages word them, one entry at a time, from the orders that were taken."""

from collections import Counter, defaultdict
from datetime import timedelta
from fractions import Fraction
from itertools import combinations

from drp.common.hours import HOUR, hour_ending, hour_starts
from tests.rulebooks.oracle import baselines
from tests.rulebooks.oracle.baselines import rounded
from tests.rulebooks.oracle.seasons import ESPS, ZONE, ZONES, is_business_day

MWH = 10**6


class Books:
    """`cents` are by month, participant, facility and charge, and `hours` have each event's baseline and reading."""

    def __init__(self, season, orders):
        self.season, self._orders = season, orders
        self.cents, self.hours = Counter(), {}

    def orders(self, *actions):
        return [order for order in self._orders if order["action"] in actions]

    def post(self, day, party, facility, charge, dollars):
        """Gives the entry back, rounded."""
        cents = rounded(dollars * 100)
        self.cents[f"{day:%Y-%m}", party, facility, charge] += cents
        return Fraction(cents, 100)

    def poster(self, day, row):
        return lambda charge, dollars: self.post(day, row["aggregator"], row["facility"], charge, dollars)

    def share(self, day, facility, charge, dollars, weights):
        exact = {esp: abs(dollars) * 100 * weight / sum(weights.values()) for esp, weight in weights.items()}
        parts = {esp: int(cents) for esp, cents in exact.items()}
        spare = int(abs(dollars) * 100) - sum(parts.values())
        for place, esp in enumerate(sorted(exact, key=lambda esp: (parts[esp] - exact[esp], esp))):
            self.post(day, esp, facility, charge, Fraction(parts[esp] + (place < spare), 100 if dollars > 0 else -100))

    def measure(self, events, baseline):
        """Baseline less metered in MWh, by facility, day and hour. `events` has hours by facility and day."""
        found = {}
        for (facility, day), hours in events.items():
            wh = {key[1:]: value for key, value in self.season.wh.items() if key[0] == facility}
            by_hour = baseline(wh, day, list(hours), {each for name, each in events if name == facility})
            for hour in hours:
                pair = self.hours[facility, str(day), hour] = by_hour.get(hour), wh.get((day, hour))
                found[facility, day, hour] = 0 if None in pair else Fraction(pair[0] - pair[1], MWH)
        return found

    def with_losses(self, difference, row, day, hour):
        """Less what load management takes."""
        reduction = difference * Fraction(row["loss_factor"])
        calls = [each for each in self.orders("load-management") if each["facility"] == row["facility"]]
        is_managed = reduction > 0 and any(each["day"] == day and hour in each["hours"] for each in calls)
        return max(reduction - Fraction(row["load_management_mw"]), 0) if is_managed else reduction


def california(books):
    season, rules = books.season, books.season.rules
    mnc = {(each["facility"], each["month"]): Fraction(each["mw"]) for each in books.orders("nominate-month")}
    ahc = {
        (o["facility"], o["day"], h): Fraction(mw) for o in books.orders("nominate-day") for h, mw in o["mw"].items()
    }

    def nominated(facility, day, hour):
        share = 1 if hour in (16, 17, 18) or season.row(facility, day)["flat"] == "yes" else Fraction(3, 5)
        return mnc.get((facility, f"{day:%Y-%m}"), 0) * share, ahc.get((facility, day, hour), 0)

    def price(name, facility, day):
        return Fraction(rules[f"{name}_price"][season.row(facility, day)["block"]])

    events = defaultdict(list)
    for order in books.orders("curtail"):
        for facility, day in ((name, order["day"]) for name in season.facilities):
            if (row := season.row(facility, day)) and (row["zone"], row["block"]) == (order["zone"], order["block"]):
                for hour in (hour for hour in order["hours"] if sum(nominated(facility, day, hour))):
                    events[facility, day].append(hour)
    differences = books.measure(events, lambda *given: baselines.california(*given, rules["adjustment_cap"]))
    tests = {(each["facility"], each["day"], hour) for each in books.orders("meter-test") for hour in each["hours"]}
    for (facility, day, _), mw in ahc.items():
        books.poster(day, season.row(facility, day))("ahc-payment", mw * price("hourly_capacity", facility, day))
    verdicts, failed_events, mark = defaultdict(list), defaultdict(set), Fraction(95, 100)
    for key in (key for key in tests | differences.keys() if sum(nominated(*key))):
        (facility, day, hour), (monthly, extra) = key, nominated(*key)
        row, hourly_price = season.row(facility, day), price("hourly_capacity", facility, day)
        post = books.poster(day, row)
        if key in differences:
            cut = max(differences[key], 0)
            for_mnc, for_ahc, short = cut - extra, cut, monthly + extra - cut
            real_time = season.price({"PGE3": "NP15", "SCE1": "SP15"}[row["zone"]], "real-time", day, hour)
            post("energy-payment", cut * price("energy", facility, day))
            post("over-performance-payment", max(-short, 0) * hourly_price)
            post("energy-penalty", -max(short, 0) * max(real_time + Fraction(rules["grid_management_price"]), 0))
            post("schedule-fee", -(monthly + extra) * Fraction(rules["schedule_fee"]) * bool(row["esp"]))
        else:
            for_mnc = Fraction(season.wh.get(key, 0), MWH)
            for_ahc = for_mnc - monthly
        post("ahc-penalty", 0 if for_ahc > mark * extra else -(extra - max(for_ahc, 0)) * hourly_price)
        verdicts[facility, f"{day:%Y-%m}"].append(fails := for_mnc <= mark * monthly)
        if fails and key in differences:
            failed_events[facility, f"{day:%Y-%m}"].add(day)
    for (facility, month), mw in mnc.items():
        days = [day for day in season.days if f"{day:%Y-%m}" == month and is_business_day(day)]
        if day := next((day for day in days if season.row(facility, day)), None):
            post, judged = books.poster(day, season.row(facility, day)), verdicts[facility, month]
            whole = mw * price("monthly_capacity", facility, day)
            left = post("mnc-payment", whole) + post("mnc-penalty", -whole * sum(judged) / max(len(judged), 1))
            post("repeat-penalty", -min(whole / 4, left) * (len(failed_events[facility, month]) >= 2))


def relief(books):
    season, spans, events = books.season, [], defaultdict(list)
    bids = {(each["facility"], each["month"]): Fraction(each["mw"]) for each in books.orders("bid")}
    reserved = {key: bids[key] for key in sorted((each["facility"], each["month"]) for each in books.orders("award"))}
    for order in books.orders("curtail"):
        minutes = (order["end"] - order["start"]) // timedelta(minutes=1)
        by_hour = Counter((order["start"] + timedelta(minutes=each)).hour + 1 for each in range(minutes))
        for facility in order["facilities"]:
            spans.append((facility, order["start"], by_hour))
            events[facility, order["start"].date()] += by_hour
    outages = {each["day"] for each in books.orders("outage")}
    differences = books.measure(events, lambda wh, day, hours, days: baselines.relief(wh, day, hours, days | outages))
    performances, energy = defaultdict(list), Counter()
    for facility, start, by_hour in spans:
        day, key, reduction = start.date(), (facility, f"{start:%Y-%m}"), 0
        for place, (hour, minutes) in enumerate(by_hour.items()):
            if minutes == 60:
                reduction = differences[facility, day, hour]
            elif place == 0:
                baseline, metered = books.hours[facility, str(day), hour]
                before = season.wh.get((facility, *hour_ending(start - HOUR, ZONE)))
                if None not in (baseline, metered, before):
                    reduction = (baseline - Fraction(60 * metered - start.minute * before, minutes)) / MWH
            paid = min(max(reduction, -reserved[key] / 10), reserved[key] * 3 / 2)
            energy[key] += books.poster(day, season.row(facility, day))("energy-payment", paid * minutes * 500 / 60)
            performances[key].append(min(max(reduction / reserved[key], Fraction(0)), Fraction(1)))
    averages = {}
    for (facility, month), mw in reserved.items():
        if hours := performances[facility, month]:
            averages[facility] = sum(hours) / len(hours)
        average = averages.get(facility, 1)
        day = next(day for day in season.days if f"{day:%Y-%m}" == month and season.row(facility, day))
        post = books.poster(day, season.row(facility, day))
        paid = post("reservation-payment", mw * 20_000 * max(min(average, 2 * average - Fraction(1, 2)), 0))
        post("monthly-floor", max(-paid - energy[facility, month], 0))


def pjm_emergency(books):
    season, events = books.season, {}
    for order in books.orders("curtail"):
        for row in (season.row(facility, order["day"]) for facility in season.facilities):
            if row and row["zone"] == order["zone"]:
                events[row["facility"], order["day"]] = order["hours"]
    differences = books.measure(events, lambda wh, day, hours, _: baselines.hour_before(wh, day, hours))
    for (facility, day, hour), difference in differences.items():
        row = season.row(facility, day)
        price = max(season.price(row["zone"], "real-time", day, hour), 500)
        paid = books.poster(day, row)(
            "emergency-payment", books.with_losses(max(difference, 0), row, day, hour) * price
        )
        ahead, real = ({esp: sum(season.loads[esp, z, day, hour][at] for z in ZONES) for esp in ESPS} for at in (0, 1))
        excess = {esp: real[esp] - ahead[esp] for esp in ESPS if real[esp] > ahead[esp]}
        books.share(day, facility, "emergency-cost", -paid, excess or real)


def _shutdown_cost(row, day):
    return row["shutdown_cost" if 4 <= day.month <= 9 else "winter_shutdown_cost"]


def _best_run(season, bid):
    row, day, hours = season.row(bid["facility"], bid["day"]), bid["day"], bid["hours"]
    gains = [(season.price(row["zone"], "day-ahead", day, hour) - bid["price"]) * Fraction(bid["mw"]) for hour in hours]
    runs = [(a, b) for a, b in combinations(range(len(hours) + 1), 2) if b - a >= row["minimum_hours"]]
    value, start, end = max(((sum(gains[a:b]), -a, b) for a, b in runs), default=(-1, 0, 0))
    return hours[-start:end] if value >= _shutdown_cost(row, day) else []


def pjm_economic(books):
    season, events = books.season, defaultdict(dict)
    for order in books.orders("bid", "reduce", "dispatch"):
        for hour in _best_run(season, order) if order["action"] == "bid" else order["hours"]:
            events[order["facility"], order["day"]][hour] = order
    differences, incentives = books.measure(events, baselines.pjm), Counter()
    for facility, day in sorted(events, key=lambda key: key[1]):
        so_far = sum(dollars for each, dollars in incentives.items() if each < day and each.year == day.year)
        row, under_cap = season.row(facility, day), so_far <= season.rules["incentive_cap"]
        performed = {h: books.with_losses(differences[facility, day, h], row, day, h) for h in events[facility, day]}
        for hour, paid, incentive in _economic_day(books, row, day, events[facility, day], performed, under_cap):
            incentives[day] += incentive
            books.post(day, row["esp"], facility, "reduction-cost", incentive - paid)
            weights = {esp: season.loads[esp, row["zone"], day, hour][1] for esp in ESPS}
            books.share(day, facility, "incentive-cost", -incentive, weights)
    for member in season.special_members:
        fees = {}
        held = [row for row in season.rows if row["aggregator"] == member]
        for day in sorted({day.replace(day=1) for day in season.days for r in held if r["from"] <= day <= r["until"]}):
            net = sum(cents for key, cents in books.cents.items() if key[:2] == (f"{day:%Y-%m}", member))
            fee = min(500 * (day.year not in fees) + Fraction(max(net, 0), 1000), 5000 - fees.get(day.year, 0))
            fees[day.year] = fees.get(day.year, 0) - books.post(day, member, None, "member-fee", -fee)


def _economic_day(books, row, day, orders, performed, under_cap):
    """Gives each (hour, payment, incentive) that the ESPs bear."""
    season, post, retail = books.season, books.poster(day, row), Fraction(row["retail_rate"])
    reserves, on_contract = Fraction(season.rules["operating_reserve_price"]), row["lmp_contract"] == "yes"

    def pay(charge, hour, mwh, lmp):
        if lmp >= 75 and under_cap:
            return hour, post(charge, mwh * lmp), Fraction(rounded(mwh * min(retail, lmp) * 100), 100)
        return hour, post(charge, mwh * max(lmp - retail, 0)), Fraction(0)

    lmp = {hour: season.price(row["zone"], "real-time", day, hour) for hour in orders}
    day_ahead, real_time, offered = [], {}, 0
    for hour, order in orders.items():
        mwh = performed[hour]
        if order["action"] == "bid":
            mw, ahead = Fraction(order["mw"]), season.price(row["zone"], "day-ahead", day, hour)
            day_ahead.append(pay("day-ahead-payment", hour, mw, ahead))
            short, mwh, offered = max(mw - max(mwh, 0), 0), max(mwh - mw, 0), offered + order["price"] * mw
            post("shortfall", -short * (lmp[hour] + reserves))
            credit = short * (max(lmp[hour] - ahead, 0) + reserves)
            books.post(day, row["esp"], row["facility"], "shortfall-credit", credit)
        real_time[hour] = pay("real-time-payment", hour, 0 if on_contract else mwh, lmp[hour])
    if day_ahead:
        post("day-ahead-make-whole", max(offered + _shutdown_cost(row, day) - sum(each[1] for each in day_ahead), 0))
    if hours := [hour for hour, order in orders.items() if order["action"] == "dispatch"]:
        strike, delivered = Fraction(row["strike_price"]), {hour: max(performed[hour], 0) for hour in hours}
        earned = max(sum(real_time[hour][1] for hour in hours), 0)
        if on_contract:
            earned = sum(delivered[hour] * lmp[hour] for hour in hours)
        if not on_contract or any(lmp[hour] >= strike for hour in hours):
            post("dispatch-make-whole", max(strike * sum(delivered.values()) + _shutdown_cost(row, day) - earned, 0))
    floored = post("real-time-floor", max(-sum(each[1] for each in real_time.values()), 0))
    return day_ahead if floored else [*day_ahead, *real_time.values()]


def pdr(books):
    season, events, served = books.season, defaultdict(dict), defaultdict(int)
    for bid in books.orders("bid"):
        day, zone = bid["day"], season.row(bid["facility"], bid["day"])["zone"]
        for hour in hour_starts(day, ZONE):
            if hour in bid["hours"] and season.price(zone, "day-ahead", day, hour) >= bid["price"]:
                events[bid["facility"], day][hour] = Fraction(bid["mw"])
    differences = books.measure(events, lambda *given: baselines.ten_in_ten(*given, season.rules["adjustment_cap"]))
    for (facility, day, hour), difference in differences.items():
        row, mw, performance = season.row(facility, day), events[facility, day][hour], max(difference, 0)
        post = books.poster(day, row)
        post("day-ahead-payment", mw * season.price(row["zone"], "day-ahead", day, hour))
        post("deviation", (performance - mw) * season.price(row["zone"], "real-time", day, hour))
        served[row["esp"], row["esp_zone"], day, hour] += performance
    for (esp, zone, day, hour), performance in served.items():
        schedule, metered = season.loads[esp, zone, day, hour]
        books.post(day, esp, None, "esp-day-ahead", -schedule * season.price(zone, "day-ahead", day, hour))
        price = season.price(zone, "real-time", day, hour)
        books.post(day, esp, None, "esp-deviation", (schedule - performance - metered) * price)
