"""The REST API and OpenADR. docs/api.md explains them."""

from drp.settings import variables

API_REQUESTS_A_MINUTE = variables.count("DRP_API_REQUESTS_A_MINUTE", 600, least=1)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "drp.common.json_requests.AlwaysJson",
    "DEFAULT_SCHEMA_CLASS": "drp.api.schema.OperationSchema",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "drp",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "DESCRIPTION": (
        "Whatever a party can do or see in the browser, its systems can too. Make a token on a program's API tokens "
        "page or with `drp token USERNAME`, and send it as `Authorization: Bearer TOKEN`.\n\n"
        "Quantities and money are decimal strings, and instants carry the offset of the program's time zone. "
        "A positive amount is paid to the participant. Errors are RFC 9457 problem documents with a stable `code`."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "APPEND_COMPONENTS": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    "POSTPROCESSING_HOOKS": ["drp.api.schema.describe_tags", "drp.api.schema.describe_webhooks"],
}
