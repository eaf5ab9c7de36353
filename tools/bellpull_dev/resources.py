"""What the functions need of a stack, made by hand in whichever stand-in for AWS is in use."""

from contextlib import suppress
from typing import Any

import boto3

from bellpull_dev import template

TOKEN_KEY = "s" * 64
SENDER = "news@example.com"
_ACCOUNT = "123456789012"
QUEUES = {
    "ERASE_QUEUE": "EraseQueue",
    "FAN_OUT_QUEUE": "FanOutQueue",
    "BULK_QUEUE": "BulkQueue",
    "EMAIL_QUEUE": "EmailQueue",
    "DIGEST_QUEUE": "DigestQueue",
    "CRITICAL_QUEUE": "CriticalQueue",
    "PUSH_QUEUE": "PushQueue",
    "PUBLISH_QUEUE": "PublishQueue",
    "TIMER_QUEUE": "TimerQueue",
    "FAILURE_QUEUE": "JobFailures",
}


def create(table: str) -> dict[str, str]:
    """Make a table, and all else unless it is there. Give the functions' environment variables."""
    template.create_table(boto3.client("dynamodb"), table)
    sqs: Any = boto3.client("sqs")
    queues = {it: sqs.create_queue(QueueName=name)["QueueUrl"] for it, name in QUEUES.items()}
    secrets, ses = boto3.client("secretsmanager"), boto3.client("sesv2")
    with suppress(secrets.exceptions.ResourceExistsException):
        secrets.create_secret(Name="TokenSecret", SecretString=TOKEN_KEY)
        secrets.create_secret(Name="LinkSecret", SecretString="l" * 64)
        secrets.create_secret(Name="PushSecret", SecretString="p" * 64)
        ses.create_email_identity(EmailIdentity=SENDER)
    return settings(table, queues)


def settings(table: str, queues: dict[str, str]) -> dict[str, str]:
    """Give the functions' environment variables, for these URLs of the queues."""
    values = queues | {
        "TABLE": table,
        "STACK": "bellpull",
        "SCHEDULE_GROUP": "default",
        "SCHEDULER_ROLE": f"arn:aws:iam::{_ACCOUNT}:role/SchedulerRole",
        "TIMER_QUEUE_ARN": f"arn:aws:sqs:us-east-1:{_ACCOUNT}:TimerQueue",
        "FAILURE_QUEUE_ARN": f"arn:aws:sqs:us-east-1:{_ACCOUNT}:JobFailures",
        "TOKEN_SECRET": "TokenSecret",
        "LINK_SECRET": "LinkSecret",
        "PUSH_SECRET": "PushSecret",
        "PUSH_CONTACT": "https://api.example.com",
        "CONFIGURATION_SET": "MailReports",
        "EMAIL_SENDER": SENDER,
        "SOCKET_URL": "wss://sockets.example.com/live",
        "SOCKET_ENDPOINT": "http://127.0.0.1:1/live",
        "UNSUBSCRIBE_URL": "https://api.example.com/api/v1/unsubscribe",
    }
    return template.default_settings() | {f"BELLPULL_{name}": it for name, it in values.items()}
