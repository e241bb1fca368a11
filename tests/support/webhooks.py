"""Holds a real post to the `webhooks` of the OpenAPI schema."""

from functools import cache

from jsonschema import Draft202012Validator

from drp.api.schema import describe_webhooks


@cache
def _schema():
    """The published one lets a receiver meet keys that it does not know. Here each must be described."""
    schema = describe_webhooks({"components": {"schemas": {}}})
    for model in schema["components"]["schemas"].values():
        model["additionalProperties"] = False
    return schema


def check_payload(document):
    """Returns the operation that describes it."""
    schema = _schema()
    name = "trade" if "legs" in document else f"news-{document['kind']}" if "items" in document else "notice"
    operation = schema["webhooks"][name]["post"]
    payload = operation["requestBody"]["content"]["application/json"]["schema"]
    validator = Draft202012Validator(schema | payload, format_checker=Draft202012Validator.FORMAT_CHECKER)
    faults = [f"{fault.json_path}: {fault.message}" for fault in validator.iter_errors(document)]
    assert not faults, f"Describe these in drp/api/webhooks.py: {faults}"
    return operation


def check_post(post):
    for header in check_payload(post.json)["parameters"]:
        Draft202012Validator(header["schema"]).validate(post.headers[header["name"]])
