"""What is likely to hurt, in the stack and in its account. Nothing here writes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from http.client import HTTPException
from typing import Any

from botocore.exceptions import ClientError

from bellpull_cli import api
from bellpull_cli.doctor.findings import Finding, failed, passed, reading, warned
from bellpull_cli.doctor.resources import Resources
from bellpull_client import Stack

# AWS keeps this much unreserved in any account that is past its first, lowered quota.
_USUAL_CONCURRENCY = 100
_NEARLY_ALL = 0.8
_LISTING = "cloudformation:ListStackResources and "


class Survey:
    def __init__(self, stack: Stack, resources: Resources) -> None:
        self._stack = stack
        self._resources = resources
        self._parameters = stack.parameters
        self._sender = self._parameters.get("EmailSender", "").rpartition("<")[2].removesuffix(">")

    def run(self) -> Iterator[tuple[str, Finding]]:
        checks: list[tuple[str, Callable[[], Finding], str]] = [
            ("event sources", self._event_sources, _LISTING + "lambda:GetEventSourceMapping"),
            ("failure queues", self._failure_queues, "sqs:GetQueueAttributes"),
            ("alarms", self._alarms, _LISTING + "cloudwatch:DescribeAlarms"),
            ("concurrency", self._concurrency, "lambda:GetAccountSettings"),
            ("mail sender", self._mail_sender, "ses:GetEmailIdentity"),
        ]
        if self._sender:
            checks.append(("mail sandbox", self._mail_sandbox, "ses:GetAccount"))
            checks.append(("mail quota", self._mail_quota, "ses:GetAccount"))
        for name, look, actions in checks:
            yield name, reading(look, actions)
        yield "origins", self._origins()
        yield "issuer", self._issuer()

    def _event_sources(self) -> Finding:
        mappings = self._resources.mappings
        if gone := [name for name, it in mappings.items() if it is None]:
            return failed(
                f"Deleted from outside the stack: {', '.join(gone)}.",
                "Create the mapping again, as template.yaml describes it.",
            )
        if off := {name: it for name, it in mappings.items() if it["State"].startswith("Disabl")}:
            enable = "aws lambda update-event-source-mapping --enabled --uuid"
            return failed(
                f"Switched off: {', '.join(off)}.",
                "Run: " + "; ".join(f"{enable} {it['UUID']}" for it in off.values()),
            )
        if troubles := [f"{name}: {why}" for name, it in mappings.items() if (why := _trouble(it))]:
            return warned("; ".join(troubles), "If it stays so, read that function's log.")
        return passed(f"All {len(mappings)} readers of the stream and the queues are on.")

    def _failure_queues(self) -> Finding:
        # Those that someone is looking at with `bellpull failures` are not visible.
        counts = ["ApproximateNumberOfMessages", "ApproximateNumberOfMessagesNotVisible"]
        sqs, waiting = self._stack.client("sqs"), []
        for output, url in self._stack.outputs.items():
            if output.endswith("FailuresUrl"):
                found = sqs.get_queue_attributes(QueueUrl=url, AttributeNames=counts)["Attributes"]
                if number := sum(int(found[it]) for it in counts):
                    waiting.append(f"{number:,} in {output.removesuffix('Url')}")
        if waiting:
            return warned(
                f"Failures are waiting: {', '.join(waiting)}.",
                "`bellpull failures` tells why. Mend that, and --replay them within 14 days.",
            )
        return passed("Nothing is waiting.")

    def _alarms(self) -> Finding:
        ids = self._resources.of_type("AWS::CloudWatch::Alarm")
        pages = self._stack.client("cloudwatch").get_paginator("describe_alarms")
        listed = pages.paginate(AlarmNames=list(ids.values())).search("MetricAlarms[]")
        found = {it["AlarmName"]: it for it in listed}
        alarms = {name: found.get(physical, {}) for name, physical in ids.items()}
        problems = []
        if ringing := [name for name, it in alarms.items() if it.get("StateValue") == "ALARM"]:
            advice = "docs/operating.md says what each alarm calls for."
            problems.append((f"Going off now: {', '.join(ringing)}.", advice))
        mute = [
            n for n, it in alarms.items() if not (it.get("AlarmActions") and it["ActionsEnabled"])
        ]
        if mute and self._parameters.get("AlarmTopicArn"):
            advice = "They were switched off or deleted from outside the stack. Put them back."
            problems.append((f"These would tell nobody: {', '.join(mute)}.", advice))
        elif mute:
            advice = "Deploy with AlarmTopicArn, an SNS topic that someone subscribes to."
            problems.append((f"{len(mute)} alarms have no topic, and would tell nobody.", advice))
        if problems:
            return warned(*map(" ".join, zip(*problems, strict=True)))
        return passed(f"All {len(alarms)} have a topic, and none is going off.")

    def _concurrency(self) -> Finding:
        limits = self._stack.client("lambda").get_account_settings()["AccountLimit"]
        free, workers = limits["UnreservedConcurrentExecutions"], 0
        detail = f"The account lets {free:,} functions run at once"
        with suppress(ClientError):  # the line on event sources reports that
            workers = sum(map(_most_at_once, filter(None, self._resources.mappings.values())))
            detail += f", and the stack's background work can take {workers:,}"
        if free < _USUAL_CONCURRENCY or free <= workers:
            return warned(
                f"{detail}. Requests may be throttled.",
                "Ask for more of Lambda's concurrent executions in Service Quotas. Until then, "
                "deploy with fewer workers: see docs/deploying.md, In a new account.",
            )
        return passed(f"{detail}.")

    def _mail_sender(self) -> Finding:
        if not self._sender:
            return passed("EmailSender is not set, so the stack sends no mail and needs no SES.")
        ses, labels = self._stack.client("sesv2"), self._sender.rpartition("@")[2].split(".")
        # A verified domain covers its addresses and its subdomains.
        for name in (self._sender, *(".".join(labels[at:]) for at in range(len(labels) - 1))):
            with suppress(ses.exceptions.NotFoundException):
                if ses.get_email_identity(EmailIdentity=name).get("VerifiedForSendingStatus"):
                    return passed(f"SES has verified {name}.")
        return failed(
            f"SES has verified neither {self._sender} nor its domain, so no mail can go out.",
            "Verify the domain with DKIM, in the stack's region.",
        )

    def _mail_sandbox(self) -> Finding:
        account = self._ses_account
        if not account["SendingEnabled"]:
            return failed("SES has paused the account's sending.", "See SES's account dashboard.")
        if not account["ProductionAccessEnabled"]:
            return warned(
                "SES is in its sandbox, and sends only to verified addresses.",
                "Ask for production access, in the stack's region.",
            )
        if account.get("EnforcementStatus") == "PROBATION":
            return warned("SES has the account under review.", "See SES's account dashboard.")
        return passed("The account is out of SES's sandbox.")

    def _mail_quota(self) -> Finding:
        quota = self._ses_account["SendQuota"]
        most, sent, rate = quota["Max24HourSend"], quota["SentLast24Hours"], quota["MaxSendRate"]
        limit = "no limit" if most < 0 else f"{most:,.0f}"
        detail = f"SES takes {rate:g} a second and {limit} in 24 hours, with {sent:,.0f} sent."
        if float(wanted := self._parameters["EmailsPerSecond"]) > rate:
            advice = f"Deploy with EmailsPerSecond={max(1, int(rate))}, or ask SES for more."
            return warned(f"{detail} EmailsPerSecond is {wanted}.", advice)
        if most >= 0 and sent >= _NEARLY_ALL * most:
            return warned(detail, "Ask SES for a higher quota. Mail waits while it is used up.")
        return passed(detail)

    @cached_property
    def _ses_account(self) -> Any:
        return self._stack.client("sesv2").get_account()

    def _origins(self) -> Finding:
        if (origins := self._parameters["AllowedOrigins"]) == "*":
            return warned(
                "AllowedOrigins is *: any site's pages may call the API, and none with the cookie.",
                "Deploy with your own, as in AllowedOrigins=https://app.example.com.",
            )
        return passed(f"Only pages of {origins} may call the API.")

    def _issuer(self) -> Finding:
        if issuer := self._parameters["OidcIssuer"]:
            return _asking(issuer)
        if self._parameters["SharedSecret"] == "enabled":
            return passed("OidcIssuer is not set, so tokens are signed with the stack's secret.")
        return warned(
            "With no OidcIssuer and SharedSecret disabled, only API keys can sign in.",
            "Deploy with an OidcIssuer, or with SharedSecret=enabled.",
        )


def _trouble(mapping: Any) -> str | None:
    result = mapping.get("LastProcessingResult", "")
    if mapping["State"] != "Enabled":
        return f"it is {mapping['State'].lower()}"
    return result if result.startswith("PROBLEM") else None


def _most_at_once(mapping: Any) -> int:
    """For a stream, that is for each of its shards."""
    scaling = mapping.get("ScalingConfig") or {}
    return int(scaling.get("MaximumConcurrency") or mapping.get("ParallelizationFactor") or 1)


def _asking(issuer: str) -> Finding:
    """Fetch an issuer's keys in the way that the functions do."""
    url = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    try:
        discovered = api.fetch(url)
        named, url = discovered["issuer"], discovered["jwks_uri"]
        keys = api.fetch(url)["keys"]
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        why = error if isinstance(error, OSError) else "the answer is not an issuer's"
        return failed(
            f"Nobody can sign in with a token of {issuer}. At {url}: {why}.",
            "OidcIssuer must be the `iss` of your tokens, and answer from the internet.",
        )
    if named != issuer:
        return failed(
            f"{issuer} calls itself {named}, so its tokens are refused.",
            f"Deploy with OidcIssuer={named}.",
        )
    if not keys:
        return failed(f"{issuer} publishes no keys.", "Have it sign with RSA or an elliptic curve.")
    return passed(f"{issuer} answers this machine with its keys.")
