"""A line on each starter, for choosing among them."""

SUMMARIES = {
    "pledge-and-energy": "Each site pledges kW for a month, and is paid for the share that it delivers and for the "
    "energy. The simplest.",
    "capacity-bidding": "Aggregators nominate kW by zone and product. Pay falls in bands as delivery does, down to a "
    "penalty. In the shape of PG&E's Capacity Bidding Program.",
    "emergency-energy": "A price for each kWh saved in an emergency, with no pledge and no penalty. In the shape of "
    "California's Emergency Load Reduction Program.",
    "firm-service-level": "A monthly credit for promising to drop to a set load, and a charge for staying above it. "
    "In the shape of PG&E's Base Interruptible Program.",
    "reservation-and-true-up": "A monthly reservation payment at an assumed performance, trued up once an event "
    "measures it. In the shape of Con Edison's Commercial System Relief Program.",
    "seasonal-average": "One payment at the season's end, for the mean of all its events. It takes batteries too. In "
    "the shape of New England's ConnectedSolutions.",
    "thermostats": "Homes are paid for joining, and for staying in most of a season's events. It needs no meter data.",
}
