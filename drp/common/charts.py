"""Charts as SVG, drawn on the server from Vega-Lite so that pages need no inline script or style."""

from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

# Distinct in the common kinds of colour blindness, and legible on light and dark pages.
PALETTE = ["#1f7fb8", "#d9730d", "#1b9e77", "#b565a7", "#7d8793"]

_CONFIG = {
    "background": None,
    "font": "sans-serif",
    "view": {"stroke": None},
    "range": {"category": PALETTE},
    "mark": {"color": PALETTE[0], "aria": False},
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "gridOpacity": 0.6},
    "legend": {"orient": "top", "title": None, "labelFontSize": 12, "labelLimit": 260, "columnPadding": 24},
}


def svg(spec: dict[str, Any]) -> str:
    # Imported late: its JavaScript engine is large, and does not survive a fork.
    import vl_convert

    return vl_convert.vegalite_to_svg({"width": 720, "height": 240, "config": _CONFIG, **spec}, allowed_base_urls=[])


def chart(spec: dict[str, Any], description: str) -> SafeString:
    """The chart for a page. Vega escapes the text that it draws."""
    return format_html('<div class="chart" role="img" aria-label="{}">{}</div>', description, mark_safe(svg(spec)))
