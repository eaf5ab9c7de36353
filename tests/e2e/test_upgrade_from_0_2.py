"""A stack of release 0.2.0, with data and unfinished jobs, upgraded in place to the working tree.

The queues' event source mappings are disabled before the jobs are created, and enabled only after
the upgrade. So 0.2.0 writes each job and only the new code can run it, however slow the machine is.
"""

import json
import re
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from bellpull_dev import releases
from tests.e2e.browser.driving import User
from tests.e2e.stack import INBOX, PATIENCE, eventually, receive
from tests.e2e.upgrades import running_release, running_upgrade
from tests.harness.answers import within

# The jobs that 0.2.0 leaves in each queue. The timers are an email, a snooze and a scheduled send.
QUEUED_JOBS = {
    "TimerQueueUrl": 3,
    "FanOutQueueUrl": 1,
    "EmailQueueUrl": 1,
    "CriticalQueueUrl": 1,
    "PushQueueUrl": 1,
    "PublishQueueUrl": 1,
    "EraseQueueUrl": 1,
}
# The same three timers again, too far in the future for SQS.
SCHEDULES = 3
STATEFUL_TYPES = (
    "AWS::DynamoDB::Table",
    "AWS::SQS::Queue",
    "AWS::Scheduler::ScheduleGroup",
    "AWS::SecretsManager::Secret",
)

PREFERENCES = {
    "muted_types": ["noise"],
    "no_email_categories": ["ads"],
    "no_push_categories": ["ads"],
    "time_zone": "Europe/Paris",
    "quiet_hours": {"from": "22:00", "to": "07:00"},
}
COMMENT = {"key": "doc:7", "group_title": "{actors} left {count} comments"}
INVOICE = {
    "user_id": "ada",
    "title": "Invoice",
    "markdown": "**Due** [today](https://example.com/42)",
    "category": "billing",
    "metadata": {"amount": 120},
    "idempotency_key": "invoice-42",
}
LAUNCH = {"to": {"topic": "launches"}, "title": "Launched", "idempotency_key": "launch-1"}
BUTTONS = [{"id": "yes", "label": "Yes"}]


@pytest.fixture(scope="module")
def upgrade(tmp_path_factory, push_service):
    """The upgraded stack with its workers still paused, and a snapshot from each side."""
    if not releases.is_in_history(releases.FORMAT_2):
        pytest.skip("needs git, and a clone with the whole history")
    release = releases.unpack(releases.FORMAT_2, tmp_path_factory.mktemp("release"))
    state = tmp_path_factory.mktemp("upgrade") / "state"
    options = ("--parameter", f"PushOrigins={push_service.origin}")
    options += ("--parameter", "EmailDelayMinutes=1")
    data = SimpleNamespace(ids={}, sends={}, phone=push_service.subscribe())
    with running_release(release, state, *options) as old:
        add_members(old)
        fill_inbox(old, data)
        finish_deliveries(old, data)
        leave_schedules(old, data)
        leave_queued_jobs(old, data)
        data.before = snapshot(old, data)
    with running_upgrade(old, *options) as new:
        data.stack, data.after = new, snapshot(new, data)
        yield data


@pytest.fixture(scope="module")
def stack(upgrade):
    """The upgraded stack, once its workers have run every job that 0.2.0 left."""
    stack = upgrade.stack
    run_schedules_now(stack)
    set_workers(stack, QUEUED_JOBS, enabled=True)
    wait_for_queues(stack, {}, seconds=3 * PATIENCE)
    return stack


# What 0.2.0 stores. Each kind of unfinished job has its own user, who is named after it.


def add_members(stack):
    emailed = ("emailed", "delayed_email", "critical_email", "daily_email")
    members = [{"id": it, "email": f"{it}@example.com"} for it in emailed]
    members += [{"id": "bob", "name": "Bob", "avatar_url": "https://example.com/bob.png"}]
    members += [{"id": "bot", "kind": "agent", "name": "Bot"}]
    stack.invoke("DirectoryFunctionName", {"put": members})
    member = {"id": "broadcast_email", "email": "broadcast_email@example.com"}
    stack.invoke("DirectoryFunctionName", {"org_id": "acme", "put": [member]})
    topics = {"launches": ["ada", "follower", "muter", "leaver"], "reminders": ["scheduled_send"]}
    for topic, users in topics.items():
        change_topic(stack, "subscribe", topic, users)
    change_topic(stack, "unsubscribe", "launches", ["leaver"])
    muted = {"topic": "launches", "muted": True}
    stack.inbox(stack.token("muter"), "PATCH", "/topics", json=muted)


def fill_inbox(stack, data):
    ada, ids = User(stack, "ada"), data.ids
    ada.send("Read by read-all")
    ada.post("/read-all")
    ids |= {it: ada.send(it)["id"] for it in ("Read", "Trashed", "Archived", "Snoozed")}
    ada.post(f"/{ids['Read']}/read")
    stack.inbox(ada.token(), "DELETE", f"/{ids['Trashed']}")
    ada.post(f"/{ids['Archived']}/archive")
    ada.post(f"/{ada.send('Answered', buttons=BUTTONS)['id']}/answer", button="yes")
    ada.send("Exporting", key="export", progress=0)
    ada.update("export", progress=40)
    ada.post("/seen")
    ada.send("Bob commented", actor_id="bob", **COMMENT)
    ada.send("Cy commented", actor_name="Cy", **COMMENT)
    ids["Invoice"] = stack.invoke("CreateFunctionName", INVOICE)["notification"]["id"]
    stack.inbox(ada.token(), "PATCH", "/preferences", json=PREFERENCES)
    data.token = ada.token()
    data.api_key = stack.invoke("ApiKeysFunctionName", {"action": "issue", "user_id": "ada"})


def finish_deliveries(stack, data):
    """A send, an email and a web push that the upgrade must not repeat."""
    data.sends["Launched"] = start_send(stack, **LAUNCH)
    email = User(stack, "emailed").send("Emailed", send_email=True, critical=True)
    pushed = User(stack, "pushed")
    pushed.post("/devices", **data.phone.subscription)
    push = pushed.send("Pushed")
    data.ids |= {"Emailed": email["id"], "Pushed": push["id"]}
    eventually(lambda: send_status(stack, data.sends["Launched"]) == ("done", 2))
    eventually(lambda: delivery(stack, "emailed", email["id"])["email"]["outcome"] == "sent")
    eventually(lambda: delivery(stack, "pushed", push["id"])["push"]["outcome"] == "sent")
    data.cursor = User(stack, "ada").get("?limit=2")["pagination"]["end_cursor"]


def leave_schedules(stack, data):
    later = datetime.now(UTC) + timedelta(hours=12)
    User(stack, "ada").post(f"/{data.ids['Snoozed']}/snooze", until=later.isoformat())
    data.sends["Later"] = start_send(
        stack, to={"topic": "reminders"}, title="Later", send_at=later.isoformat()
    )
    reader = User(stack, "daily_email")
    daily = {"email_frequency": "daily", "digest_time": f"{later:%H:%M}"}
    stack.inbox(reader.token(), "PATCH", "/preferences", json=daily)
    data.ids["Daily"] = reader.send("Daily", send_email=True)["id"]
    eventually(lambda: len(schedules(stack)) == SCHEDULES)
    wait_for_queues(stack, {})


def leave_queued_jobs(stack, data):
    # The timer and fan-out workers are paused last, because they fill the other queues.
    last = {"TimerQueueUrl", "FanOutQueueUrl"}
    first = {queue: jobs for queue, jobs in QUEUED_JOBS.items() if queue not in last}
    set_workers(stack, first, enabled=False)
    data.ids["Queued push"] = User(stack, "pushed").send("Queued push")["id"]
    User(stack, "critical_email").send("Critical", send_email=True, critical=True)
    news = {"title": "News", "body": "For everyone", "send_email": True}
    stack.inbox(stack.token("broadcast_email", "acme", "admin"), "POST", "/broadcast", json=news)
    data.bus_queue = subscribe_to_bus(stack)
    approver, cleared = User(stack, "approver"), User(stack, "cleared")
    data.ids["Approve?"] = approver.send("Approve?", buttons=BUTTONS)["id"]
    approver.post(f"/{data.ids['Approve?']}/answer", button="yes")
    cleared.send("To be erased")
    stack.inbox(cleared.token(), "DELETE")
    wait_for_queues(stack, first)

    set_workers(stack, last, enabled=False)
    data.ids["Delayed"] = User(stack, "delayed_email").send("Delayed", send_email=True)["id"]
    snoozer = User(stack, "snoozer")
    data.ids["Wake me"] = snoozer.send("Wake me", key="alarm")["id"]
    snoozer.post(f"/{data.ids['Wake me']}/snooze", until=in_a_minute())
    data.sends["Reminder"] = start_send(
        stack, to={"topic": "reminders"}, title="Reminder", send_at=in_a_minute()
    )
    data.sends["Queued"] = start_send(stack, to={"users": ["queued_send"]}, title="Queued")
    wait_for_queues(stack, QUEUED_JOBS)


def in_a_minute():
    """As far ahead as the shortest email delay, so that the timers wait at the same time."""
    return (datetime.now(UTC) + timedelta(minutes=1)).isoformat()


def snapshot(stack, data):
    """What the stack's interfaces return while its workers are paused."""
    views = ("", "?view=archived", "?view=snoozed", "?view=all", "?include_deleted=only")
    paths = (*views, "?unread_only=true", f"?after={data.cursor}", "/count", "/counts?by=category")
    responses = {
        path: stack.inbox(data.token, "GET", path) for path in (*paths, "/preferences", "/topics")
    }
    responses |= {
        "devices": User(stack, "pushed").get("/devices"),
        "muted topics": User(stack, "muter").get("/topics"),
        "members": inspect(stack, "members"),
        "subscribers": inspect(stack, "members", topic="launches"),
        "api keys": stack.invoke("ApiKeysFunctionName", {"action": "list", "user_id": "ada"}),
        "finished send": inspect(stack, "send", send_id=data.sends["Launched"]),
        "later send": inspect(stack, "send", send_id=data.sends["Later"]),
        "sent email": delivery(stack, "emailed", data.ids["Emailed"]),
        "sent push": delivery(stack, "pushed", data.ids["Pushed"]),
        "daily email": delivery(stack, "daily_email", data.ids["Daily"]),
    }
    table = stack.client("dynamodb").describe_table(TableName=stack.outputs["TableName"])["Table"]
    timers = stack.client("lambda").get_function_configuration(
        FunctionName=stack.function("RunTimers")
    )
    return SimpleNamespace(
        responses=responses,
        outputs=stack.outputs,
        resources=stateful_resources(stack),
        table=(table["TableId"], table["CreationDateTime"]),
        layers=[it["Arn"] for it in timers["Layers"]],
        schedules=schedules(stack),
        emails=emails(stack),
        unfinished={
            "queues": queue_lengths(stack),
            "email": delivery(stack, "delayed_email", data.ids["Delayed"])["email"]["outcome"],
            "snoozed": User(stack, "snoozer").titles("snoozed"),
            "sent": User(stack, "scheduled_send").titles() + User(stack, "queued_send").titles(),
            "pushed": data.phone.titles,
            "not erased": table_contains(stack, "To be erased"),
        },
    )


# Bellpull's interfaces


def inspect(stack, show, **fields):
    return stack.invoke("InspectFunctionName", {"show": show, **fields})


def delivery(stack, user_id, notification_id):
    return inspect(stack, "delivery", user_id=user_id, id=notification_id)


def start_send(stack, **fields):
    return stack.invoke("SendFunctionName", fields)["send"]["id"]


def send_status(stack, send_id):
    send = inspect(stack, "send", send_id=send_id)["send"]
    return send["status"], send["delivered"]


def change_topic(stack, action, topic, user_ids):
    stack.invoke("TopicsFunctionName", {"action": action, "topic": topic, "user_ids": user_ids})


def counts(user):
    count = user.get("/count")
    return count["unread_count"], count["unseen_count"], count["total"]


def emails(stack):
    """The emails sent since the stack last started, by user id."""
    by_user = {}
    for email in stack.mail():
        by_user.setdefault(re.search(r"(\w+)@", email["to"])[1], []).append(email)
    return by_user


# AWS's interfaces


def set_workers(stack, queues, *, enabled):
    functions = stack.client("lambda")
    for queue in queues:
        arn = queue_attributes(stack, stack.outputs[queue])["QueueArn"]
        [mapping] = functions.list_event_source_mappings(EventSourceArn=arn)["EventSourceMappings"]
        functions.update_event_source_mapping(UUID=mapping["UUID"], Enabled=enabled)


def queue_attributes(stack, url):
    response = stack.client("sqs").get_queue_attributes(QueueUrl=url, AttributeNames=["All"])
    return response["Attributes"]


def queue_lengths(stack):
    """The number of messages in each work queue and dead-letter queue that has any."""
    lengths = {}
    for name, url in stack.outputs.items():
        if name.endswith(("QueueUrl", "FailuresUrl")):
            attributes = queue_attributes(stack, url)
            states = ("", "Delayed", "NotVisible")
            lengths[name] = sum(int(attributes[f"ApproximateNumberOfMessages{s}"]) for s in states)
    return {name: length for name, length in lengths.items() if length}


def wait_for_queues(stack, expected, *, seconds=PATIENCE):
    def reached():
        # Twice, because a job can move to a queue that one pass has already counted.
        return queue_lengths(stack) == expected == queue_lengths(stack)

    try:
        eventually(reached, seconds=seconds, pause=0.5)
    except AssertionError:
        pytest.fail(f"The queues hold {queue_lengths(stack)}, not {expected}")


def schedules(stack):
    """The schedules in EventBridge Scheduler, as arguments of `update_schedule`."""
    scheduler, group = stack.client("scheduler"), stack.function("Schedules")
    names = sorted(it["Name"] for it in scheduler.list_schedules(GroupName=group)["Schedules"])
    found = [scheduler.get_schedule(Name=name, GroupName=group) for name in names]
    fields = ("Name", "GroupName", "ScheduleExpression", "FlexibleTimeWindow", "Target")
    return [{field: it[field] for field in (*fields, "ActionAfterCompletion")} for it in found]


def run_schedules_now(stack):
    """Have Scheduler deliver its jobs, unchanged, hours before they are due."""
    scheduler, group = stack.client("scheduler"), stack.function("Schedules")
    now = f"at({datetime.now(UTC):%Y-%m-%dT%H:%M:%S})"
    for schedule in schedules(stack):
        scheduler.update_schedule(**schedule | {"ScheduleExpression": now})
    eventually(lambda: not scheduler.list_schedules(GroupName=group)["Schedules"], pause=0.5)


def stateful_resources(stack):
    pages = stack.client("cloudformation").get_paginator("list_stack_resources")
    return {
        it["LogicalResourceId"]: it["PhysicalResourceId"]
        for it in pages.paginate(StackName="bellpull").search("StackResourceSummaries")
        if it["ResourceType"] in STATEFUL_TYPES
    }


def table_contains(stack, text):
    pages = stack.client("dynamodb").get_paginator("scan")
    items = pages.paginate(TableName=stack.outputs["TableName"]).search("Items")
    return any(text in str(item) for item in items)


def subscribe_to_bus(stack):
    """The URL of a new queue that receives the answers on the event bus."""
    sqs, events = stack.client("sqs"), stack.client("events")
    url = sqs.create_queue(QueueName="answers")["QueueUrl"]
    arn = queue_attributes(stack, url)["QueueArn"]
    allow = {"Effect": "Allow", "Action": "sqs:SendMessage", "Resource": arn}
    allow |= {"Principal": {"Service": "events.amazonaws.com"}}
    sqs.set_queue_attributes(
        QueueUrl=url, Attributes={"Policy": json.dumps({"Statement": [allow]})}
    )
    pattern = {"detail-type": ["notification.answered"]}
    events.put_rule(Name="answers", EventPattern=json.dumps(pattern))
    events.put_targets(Rule="answers", Targets=[{"Id": "queue", "Arn": arn}])
    return url


# The upgrade itself


def test_the_table_queues_schedules_and_secrets_are_not_replaced(upgrade):
    before, after = upgrade.before, upgrade.after
    assert after.table == before.table
    assert {"Table", "TimerQueue", "Schedules", "PushSecret"} <= before.resources.keys()
    assert after.resources.items() >= before.resources.items()
    assert after.outputs.items() >= before.outputs.items()
    assert after.schedules == before.schedules


def test_every_response_is_unchanged_and_the_badge_is_exact(upgrade):
    before = upgrade.before.responses
    assert within(before, upgrade.after.responses) == before
    assert before["/count"].items() >= {"unread_count": 4, "unseen_count": 3, "total": 7}.items()
    titles = {
        path: [it["title"] for it in before[path]["notifications"]]
        for path in ("?unread_only=true", "?view=archived", "?view=snoozed")
    }
    assert titles == {
        "?unread_only=true": ["Launched", "Invoice", "Cy and Bob left 2 comments", "Exporting"],
        "?view=archived": ["Archived"],
        "?view=snoozed": ["Snoozed"],
    }


def test_the_jobs_were_still_waiting_when_the_new_code_took_over(upgrade):
    before, after = upgrade.before, upgrade.after
    waiting = {
        "queues": QUEUED_JOBS,
        "email": "waiting",
        "snoozed": ["Wake me"],
        "sent": [],
        "pushed": ["Pushed"],
        "not erased": True,
    }
    assert before.unfinished == waiting
    assert after.unfinished == waiting
    assert (list(before.emails), list(after.emails)) == (["emailed"], [])
    assert after.layers != before.layers


# The jobs that 0.2.0 left. Every queue is empty by now, so no duplicate can still be on its way.


def test_each_waiting_email_is_sent_once_and_no_other_is_sent(upgrade, stack):
    subjects = {user: [it["subject"] for it in sent] for user, sent in emails(stack).items()}
    assert subjects == {
        "delayed_email": ["Delayed"],
        "critical_email": ["Critical"],
        "broadcast_email": ["News"],
    }
    assert delivery(stack, "delayed_email", upgrade.ids["Delayed"])["email"]["outcome"] == "sent"


def test_the_snoozed_notification_wakes_once(upgrade, stack):
    snoozer = User(stack, "snoozer")
    [woken] = snoozer.get("?view=all")["notifications"]
    assert (woken["title"], woken["snoozed_until"]) == ("Wake me", None)
    assert woken["woken_from"] == upgrade.ids["Wake me"]
    assert counts(snoozer) == (1, 1, 1)
    # One event each for the creation and the snooze, and two for a waking.
    assert snoozer.get("/count")["version"] == 4


@pytest.mark.parametrize(
    ("user_id", "title"), [("scheduled_send", "Reminder"), ("queued_send", "Queued")]
)
def test_a_waiting_send_is_delivered_once(upgrade, stack, user_id, title):
    [received] = User(stack, user_id).get("")["notifications"]
    assert (received["title"], received["send_id"]) == (title, upgrade.sends[title])
    assert counts(User(stack, user_id)) == (1, 1, 1)
    assert send_status(stack, upgrade.sends[title]) == ("done", 1)


def test_a_job_from_scheduler_that_is_not_due_is_scheduled_again(upgrade, stack):
    def times():
        return sorted(it["ScheduleExpression"] for it in schedules(stack))

    assert times() == sorted(it["ScheduleExpression"] for it in upgrade.before.schedules)
    assert send_status(stack, upgrade.sends["Later"]) == ("scheduled", 0)
    assert delivery(stack, "daily_email", upgrade.ids["Daily"])["email"]["reason"] == "digest"


def test_the_device_gets_the_queued_push_once_and_then_new_ones(upgrade, stack):
    phone = upgrade.phone
    assert phone.titles == ["Pushed", "Queued push"]
    assert delivery(stack, "pushed", upgrade.ids["Queued push"])["push"]["outcome"] == "sent"
    User(stack, "pushed").send("New push")
    eventually(lambda: "New push" in phone.titles)
    assert [it["unread_count"] for it in phone.messages] == [1, 2, 3]
    # A push service rejects any VAPID key but the one that the device subscribed with.
    assert len({it.headers["authorization"].partition("k=")[2] for it in phone.pushes}) == 1


def test_the_queued_answer_reaches_the_event_bus_once(upgrade, stack):
    received = stack.client("sqs").receive_message(
        QueueUrl=upgrade.bus_queue, MaxNumberOfMessages=10, WaitTimeSeconds=20
    )
    [message] = received["Messages"]
    answered = json.loads(message["Body"])["detail"]["payload"]
    assert (answered["id"], answered["answer"]) == (upgrade.ids["Approve?"], "yes")


def test_the_cleared_notification_is_erased(stack):
    assert not table_contains(stack, "To be erased")


# The data that 0.2.0 stored


def test_api_keys_idempotency_keys_and_unsubscribe_links_still_work(upgrade, stack):
    api_key = {"X-API-Key": upgrade.api_key["key"]}
    assert stack.request("GET", INBOX, headers=api_key).status_code == 200
    again = stack.invoke("CreateFunctionName", INVOICE)
    assert (again["created"], again["notification"]["id"]) == (False, upgrade.ids["Invoice"])
    assert start_send(stack, **LAUNCH) == upgrade.sends["Launched"]
    [email] = upgrade.before.emails["emailed"]
    stack.request("POST", re.search(r"/api/v1/unsubscribe\S+", email["text"])[0]).raise_for_status()
    assert User(stack, "emailed").get("/preferences")["email_frequency"] == "never"


def test_a_group_keeps_its_count_and_its_actors(stack):
    ada = User(stack, "ada")
    before = counts(ada)
    grouped = ada.send("Bob commented", actor_id="bob", **COMMENT)
    assert grouped["title"] == "Bob and Cy left 3 comments"
    assert (grouped["group"]["count"], grouped["group"]["actor_count"]) == (3, 2)
    assert [it for it in ada.titles("all") if "comment" in it] == [grouped["title"]]
    assert counts(ada) == before


def test_stored_notifications_can_be_changed_and_the_badge_follows(upgrade, stack):
    ada, ids = User(stack, "ada"), upgrade.ids
    before = ada.get("/count")
    with stack.socket(upgrade.token) as tab:
        ada.post(f"/{ids['Snoozed']}/unsnooze")
        ada.post(f"/{ids['Archived']}/unarchive")
        ada.post(f"/{ids['Trashed']}/restore")
        ada.post(f"/{ids['Read']}/unread")
        ada.update("export", progress=100)
        ada.send("Muted", type="noise")
        ada.post(f"/{ids['Invoice']}/archive")
        events = [receive(tab) for _ in range(7)]
    assert [it["version"] - before["version"] for it in events] == [1, 2, 3, 4, 5, 6, 7]
    assert [it["unread_count"] - before["unread_count"] for it in events] == [1, 1, 2, 3, 3, 3, 2]
    assert stack.invoke("CheckFunctionName", {"user_id": "ada"})["consistent"]


def test_a_topic_delivers_to_its_subscribers_and_its_finished_send_can_be_updated(upgrade, stack):
    send_id = start_send(stack, to={"topic": "launches"}, title="Launched again")
    eventually(lambda: send_status(stack, send_id) == ("done", 2))
    change = {"send_id": upgrade.sends["Launched"], "set": {"title": "Corrected"}}
    stack.invoke("UpdateFunctionName", change)
    eventually(lambda: User(stack, "follower").titles() == ["Launched again", "Corrected"])
    assert User(stack, "muter").titles() == User(stack, "leaver").titles() == []
