"""What the two PJM programs of the demo share. They have one sponsor, so a facility can switch between them."""

from typing import Any

from drp.seasons.demo.small_programs import Customer

SPONSOR = "Demo Eastern Grid"
ZONES = ["BGE", "PECO"]


def details(customer: Customer) -> dict[str, Any]:
    return {
        "distribution_company": "Northern Valley Electric",
        "account_number": f"70-{customer.site.meter}",
        "loss_factor": ["1.0325", "1.05", "1.071"][customer.number % 3],
        "retail_rate": 42 + 4 * customer.number,
        "reduction_mw": customer.mw,
        "reduction_method": "Stop the largest motors",
        "reduction_minutes": 30,
        "strike_price": 120,
    }
