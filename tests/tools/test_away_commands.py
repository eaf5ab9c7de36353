"""What the command line has for mail and web push."""

import json
from typing import get_args

import pytest

from bellpull.model.delivery.records import Reason
from bellpull.runtime import queues
from bellpull_cli import explain, failure_queues
from bellpull_dev import resources, template

AT = "2030-01-02T03:04:05.678Z"


def test_every_reason_has_its_sentence():
    assert explain.REASONS.keys() == set(get_args(Reason))


@pytest.mark.parametrize(
    ("outcome", "reason", "ending"),
    [
        ("sent", None, "was sent at 2030-01-02 03:04:05 UTC."),
        (
            "waiting",
            "quiet_hours",
            "until 2030-01-02 03:04:05 UTC: the user's quiet hours hold it.",
        ),
        (
            "waiting",
            "queued",
            "is waiting: it is due, and waits for a worker or for {} to take it.",
        ),
        ("skipped", "already_read", "was not sent: the user had read the notification."),
        ("skipped", "of_a_later_release", "was not sent: of_a_later_release."),
        ("failed", "refused", "failed at 2030-01-02 03:04:05 UTC: {} refused it."),
    ],
)
def test_explain_has_a_sentence_for_each_channel(cli, aws, outcome, reason, ending):
    told = {it: {"outcome": outcome, "reason": reason, "at": AT} for it in ("email", "push")}
    aws.first_answers = [told, told]
    mail, push = cli("explain", "--user", "a", "--org", "o", "ntf_1").stdout.splitlines()
    assert aws.payloads == [{"show": "delivery", "org_id": "o", "user_id": "a", "id": "ntf_1"}]
    assert (mail[:8], push[:8]) == ("The mail", "The push")
    assert mail.endswith(ending.format("SES"))
    assert push.endswith(ending.format("the push service"))
    assert json.loads(cli("explain", "--user", "a", "ntf_1", "--json").stdout) == told


def test_explain_reports_any_other_channel_under_its_name(cli, aws):
    sent = {"outcome": "sent", "reason": None, "at": AT}
    refused = {"outcome": "failed", "reason": "refused", "at": AT}
    aws.first_answers = [{"email": sent, "push": sent, "pager": refused}]
    *_, pager = cli("explain", "--user", "a", "ntf_1").stdout.splitlines()
    assert pager == "The pager message failed at 2030-01-02 03:04:05 UTC: pager refused it."


def test_flags_and_cells_ask_for_mail_and_for_no_push(cli, aws):
    cli("send", "--user", "a", "--title", "Hi", "--send-email", "--no-push")
    cli("send", "--user", "a", "--title", "Hi")
    cli("send", "-", stdin="user_id,title,Send Email,Send Push\na,Hi,yes,FALSE\n")
    flagged, plain, batch = aws.payloads
    asked = [
        (it.get("send_email"), it.get("send_push"))
        for it in (flagged, plain, *batch["notifications"])
    ]
    assert asked == [(True, False), (None, None), (True, False)]


def test_a_blocked_address_is_shown_and_can_be_unblocked(cli, aws):
    ada = {"id": "a", "kind": "user", "active": True, "email": "a@example.com", "name": "Ada"}
    aws.first_answers = [
        {"members": [ada | {"email_blocked": "bounced"}], "next": None},
        {"unblocked": 1},
    ]
    assert "a@example.com  bounced" in cli("members", "list").stdout
    assert cli("members", "unblock", "a@example.com").exit_code == 0
    assert aws.payloads[-1] == {"unblock": ["a@example.com"]}


def test_a_check_fails_on_mail_that_is_long_due(cli, aws):
    sound = {"counters": {}, "consistent": True, "unerased": False, "repaired": False}
    aws.first_answers = [sound | {"unsent": ["critical_email"]}]
    result = cli("check", "--user", "a")
    assert (result.exit_code, "not sent: critical email." in result.stdout) == (1, True)


def test_each_kind_of_job_is_replayed_into_the_queue_that_it_came_from():
    outputs = template.template()["Outputs"]
    replayed = {
        kind: outputs[it]["Value"]["Ref"] for kind, it in failure_queues._JOB_QUEUES.items()
    }
    assert replayed == {kind: resources.QUEUES[it] for kind, it in queues._QUEUES.items()}
