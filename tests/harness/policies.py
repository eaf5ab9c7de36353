"""Holding each AWS call of a function to its role in the template.

The local stack enforces actions and resources, but not the table's conditions on keys.
"""

from fnmatch import fnmatch
from functools import cache, lru_cache

from bellpull_dev import template

ACTIONS = {
    "SendMessageBatch": "sqs:SendMessage",
    "SendEmail": "ses:SendEmail",
    "PostToConnection": "execute-api:ManageConnections",
    "DeleteConnection": "execute-api:ManageConnections",
}
METHODS = {"PostToConnection": "/POST/", "DeleteConnection": "/DELETE/"}


@cache
def statements(function):
    role_name = template.functions()[function]["Role"]["Fn::GetAtt"][0]
    role = template.resources("AWS::IAM::Role")[role_name]
    shared = template.resources("AWS::IAM::ManagedPolicy")
    policies = [shared[ref["Ref"]] for ref in role["ManagedPolicyArns"]] + role.get("Policies", [])
    return [each for policy in policies for each in policy["PolicyDocument"]["Statement"]]


def needs(service, operation, request):
    """Each (action, word that the resource must hold, partition key) that a call needs."""
    if operation == "CreateSchedule":
        role = request["Target"]["RoleArn"].rpartition("/")[2]
        return [("scheduler:CreateSchedule", "Schedules", None), ("iam:PassRole", role, None)]
    if service != "dynamodb":
        target = request.get("QueueUrl") or request.get("SecretId") or ""
        word = METHODS.get(operation) or target.rpartition("/")[2]
        return [(ACTIONS.get(operation, f"{service}:{operation}"), word, None)]
    if operation in ("TransactWriteItems", "TransactGetItems"):
        writes = [write for each in request["TransactItems"] for write in each.items()]
        return [need for kind, it in writes for need in needs(service, f"{kind}Item", it)]
    if operation == "Query":
        keys = [{"pk": request["ExpressionAttributeValues"][":pk"]}]
    elif operation == "BatchGetItem":
        keys = [key for table in request["RequestItems"].values() for key in table["Keys"]]
    elif operation == "BatchWriteItem":
        keys = [
            it["DeleteRequest"]["Key"] for all_ in request["RequestItems"].values() for it in all_
        ]
    else:
        keys = [request.get("Key") or request["Item"]]
    word = request.get("IndexName", "Table")
    return [(f"dynamodb:{operation}", word, key["pk"]["S"]) for key in keys]


@lru_cache(maxsize=4096)
def allows(function, action, word, partition):
    for statement in statements(function):
        condition = statement.get("Condition", {}).get("ForAllValues:StringLike", {})
        patterns = condition.get("dynamodb:LeadingKeys", ["*"])
        if (
            action in statement["Action"]
            and word in str(statement["Resource"])
            and (partition is None or any(fnmatch(partition, it) for it in patterns))
        ):
            return True
    return False
