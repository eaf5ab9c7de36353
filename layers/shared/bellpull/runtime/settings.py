"""The settings that the template passes to a function as environment variables."""

import os
from typing import Literal

SettingName = Literal[
    "ALLOWED_ORIGINS",
    "APP_URL",
    "BULK_QUEUE",
    "CONFIGURATION_SET",
    "COOKIE_NAME",
    "CRITICAL_QUEUE",
    "DIGEST_QUEUE",
    "EMAILS_PER_SECOND",
    "EMAIL_DELAY_MINUTES",
    "EMAIL_QUEUE",
    "EMAIL_SENDER",
    "ERASE_QUEUE",
    "EVENT_BUS",
    "FAILURE_QUEUE",
    "FAILURE_QUEUE_ARN",
    "FAN_OUT_QUEUE",
    "LINK_SCHEMES",
    "LINK_SECRET",
    "OIDC_AUDIENCE",
    "OIDC_ISSUER",
    "ORG_CLAIM",
    "PUBLIC_URL",
    "PUBLISHED_EVENTS",
    "PUBLISH_QUEUE",
    "PUSH_CONTACT",
    "PUSH_ORIGINS",
    "PUSH_QUEUE",
    "PUSH_SECRET",
    "RETENTION_DAYS",
    "ROLE_CLAIM",
    "SCHEDULER_ROLE",
    "SCHEDULE_GROUP",
    "SOCKET_ENDPOINT",
    "SOCKET_URL",
    "STACK",
    "TABLE",
    "TIMER_QUEUE",
    "TIMER_QUEUE_ARN",
    "TOKEN_SECRET",
    "UNSUBSCRIBE_URL",
]


def text(name: SettingName) -> str:
    """Read a setting. It is empty if the stack has the feature switched off."""
    return os.environ.get(f"BELLPULL_{name}", "")


def number(name: SettingName) -> int:
    """Read an integer. A CloudFormation number may have a fractional part, which is dropped."""
    return int(float(text(name)))


def listed(name: SettingName) -> list[str]:
    """Read a comma-separated list."""
    return [part.strip() for part in text(name).split(",") if part.strip()]
