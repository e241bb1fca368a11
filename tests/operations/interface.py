"""The names that others' scripts and systems rely on, one a line. docs/architecture.md says what is public."""

import json

import click

from drp.api.reference import schema_text
from drp.cli import main
from drp.operations.doctor.variables import known_names
from drp.operations.health import health_report
from drp.operations.metrics import Installation


def interface():
    return sorted({*_commands(main, "drp"), *(f"variable {name}" for name in known_names()), *_monitoring(), *_api()})


def _commands(command, words):
    yield words
    for parameter in command.params:
        for name in parameter.opts if isinstance(parameter, click.Option) else [""]:
            for choice in ["", *getattr(parameter.type, "choices", ())]:
                yield " ".join(filter(None, [words, name, choice]))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from _commands(command.get_command(context, name), f"{words} {name}")


def _monitoring():
    for metric in Installation().collect():
        yield f"metric {metric.name}"
        yield from (f"metric {metric.name} {label}" for sample in metric.samples for label in sample.labels)
    report = health_report()
    yield from (f"/healthz {key}" for key in report)
    yield from (f"/healthz jobs {key}" for key in report["jobs"][0])


def _api():
    """Each operation with its parameters, and each shape with its fields."""
    schema = json.loads(schema_text(as_json=True))
    components = schema["components"]
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield f"operation {operation['operationId']} {method.upper()} {path}"
            for given in operation["parameters"]:
                parameter = components["parameters"][given["$ref"].rpartition("/")[2]] if "$ref" in given else given
                if parameter["in"] != "path":
                    yield f"operation {operation['operationId']} {parameter['name']}"
    for name, shape in components["schemas"].items():
        yield from (f"shape {name} {field}" for field in shape.get("properties", ()))
