import json
import re
from copy import deepcopy
from types import SimpleNamespace

from openapi_spec_validator import validate
from samtranslator.translator.transform import transform
from samtranslator.yaml_helper import yaml_parse

from bellpull_dev import ROOT, openapi, template


def test_a_functions_folder_resource_event_role_and_logs_share_one_name():
    folders = {path.parent.name for path in ROOT.glob("functions/*/handler.py")}
    assert folders == {path.stem for path in ROOT.glob("events/*")} == set(template.functions())
    logs = template.resources("AWS::Logs::LogGroup")
    for resource, properties in template.resources("AWS::Serverless::Function").items():
        assert (
            properties["CodeUri"] == "functions/" + re.sub(r"\B([A-Z])", r"_\1", resource).lower()
        )
        assert properties["Role"] == {"Fn::GetAtt": [f"{resource}Role", "Arn"]}
        assert properties["LoggingConfig"] == {"LogGroup": {"Ref": f"{resource}Logs"}}
        assert logs[f"{resource}Logs"]["RetentionInDays"] == {"Ref": "LogRetentionDays"}


def test_a_function_with_its_role_and_logs_takes_15_lines_on_average():
    text = (ROOT / "template.yaml").read_text()
    sections = re.split(r"(?m)^(?=  # .* -{3,}$)", text)
    lines = sum(it.count("\n") for it in sections if "AWS::Serverless::Function" in it)
    assert 5 < lines / len(template.functions()) <= 15


def test_no_line_is_wider_than_140_columns():
    """YAML can break even a value with no spaces: double-quote it and end the line with `\\`."""
    lines = (ROOT / "template.yaml").read_text().splitlines()
    assert [number for number, line in enumerate(lines, start=1) if len(line) > 140] == []


def test_every_name_that_a_released_stack_has_is_kept(release):
    old, new = yaml_parse((release / "template.yaml").read_text()), template.template()
    assert old["Parameters"].keys() <= new["Parameters"].keys()
    assert old["Outputs"].items() <= new["Outputs"].items()
    for name, resource in old["Resources"].items():
        was, now = resource["Properties"], new["Resources"][name]["Properties"]
        assert resource["Type"] == new["Resources"][name]["Type"]
        assert was.get("LogGroupName") == now.get("LogGroupName")
        # SAM makes logical ids of the events' names.
        assert was.get("Events", {}).keys() <= now.get("Events", {}).keys()


def test_nothing_that_would_replace_the_table_has_changed():
    table = template.template()["Resources"]["Table"]
    assert (table["DeletionPolicy"], table["UpdateReplacePolicy"]) == ("Retain", "Retain")
    properties = table["Properties"]
    [index] = properties["LocalSecondaryIndexes"]
    assert "TableName" not in properties
    assert [it["AttributeName"] for it in properties["KeySchema"]] == ["pk", "sk"]
    assert [it["AttributeName"] for it in index["KeySchema"]] == ["pk", "view"]
    assert (index["IndexName"], index["Projection"]) == ("views", {"ProjectionType": "ALL"})
    assert {it["AttributeType"] for it in properties["AttributeDefinitions"]} == {"S"}


def test_nothing_needs_a_key_in_the_accounts_kms():
    assert not re.search("Kms|KMS", json.dumps(template.template()["Resources"]))
    table = template.resources("AWS::DynamoDB::Table")["Table"]
    assert table["SSESpecification"] == {"SSEEnabled": False}


def test_two_stacks_in_one_account_share_no_name():
    assert "LayerName" in template.resources("AWS::Serverless::LayerVersion")["SharedLayer"]
    for resource in template.template()["Resources"].values():
        for name, value in resource["Properties"].items():
            if name.endswith("Name") and name not in (
                "ConfigurationSetName",
                "MetricName",
                "StageName",
            ):
                assert "AWS::StackName" in str(value), name


def test_a_wildcard_stands_only_for_names_that_the_template_cannot_know():
    roles = template.resources("AWS::IAM::Role").values()
    policies = [*template.resources("AWS::IAM::ManagedPolicy").values()]
    policies += [policy for role in roles for policy in role.get("Policies", [])]
    statements = [it for policy in policies for it in policy["PolicyDocument"]["Statement"]]
    granted = json.dumps([(it["Action"], it["Resource"]) for it in statements])
    assert set(re.findall(r"[^/:\"]*/?\*", granted)) == {
        "StackName}/*",  # this stack's log groups
        "@connections/*",
        "${Schedules}/*",
        "identity/*",
        "configuration-set/*",
    }


def test_the_stack_keeps_well_within_cloudformations_500_resources():
    whole = deepcopy(template.template())
    for properties in (it["Properties"] for it in whole["Resources"].values()):
        properties.update(dict.fromkeys({"CodeUri", "ContentUri"} & properties.keys(), "s3://a/b"))
    made = len(transform(whole, {}, SimpleNamespace(load=dict))["Resources"])
    assert f"{made} of CloudFormation's 500" in (ROOT / "docs/architecture.md").read_text()
    assert made <= 400


def test_every_failure_queue_has_an_alarm():
    alarms = json.dumps(template.resources("AWS::CloudWatch::Alarm"))
    queues = template.resources("AWS::SQS::Queue")
    last_stops = {name for name, queue in queues.items() if "RedrivePolicy" not in queue}
    assert set(re.findall(r'"(\w+)", "QueueName"', alarms)) == last_stops != set()


def test_the_openapi_document_is_current():
    for copy in openapi.COPIES:
        assert copy.read_text() == openapi.document(), "Run `make openapi`"


def test_the_openapi_document_is_valid_and_has_the_templates_routes():
    spec = json.loads(openapi.COPIES[0].read_text())
    validate(spec)
    described = {(method.upper(), path) for path, own in spec["paths"].items() for method in own}
    assert described == {(route.method, route.path) for route in template.routes()}
