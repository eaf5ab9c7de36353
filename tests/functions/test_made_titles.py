import pytest


@pytest.fixture
def table_url():
    return None


def titles(user, **query):
    return [it["title"] for it in user.list(**query)]


def test_a_made_title_has_the_directorys_present_name_and_loses_it_with_the_member(world, ada):
    world.directory(put=[{"id": "bob", "name": "Bob"}])
    socket = ada.socket()
    sent = ada.send(None, actor_id="bob", action="mentioned", entity_type="mission")
    assert sent["title"] == "Bob mentioned you in mission"
    assert [it["payload"] for it in socket.events()] == [sent] == ada.list()
    world.directory(put=[{"id": "bob", "name": "Robert"}])
    assert titles(ada) == ["Robert mentioned you in mission"]
    world.directory(remove=[{"id": "bob"}])
    assert titles(ada) == ["Someone mentioned you in mission"]
    assert "Bob" not in str(world.items())


@pytest.mark.parametrize(
    ("action", "said"),
    [
        ("commented", "commented on"),
        ("Replied", "replied to"),
        ("commented_on", "commented on"),
        ("invited", "invited you to"),
        ("review_requested", "requested a review of"),
        ("statusChanged", "changed the status of"),
        ("closed", "closed"),
    ],
)
def test_a_made_title_reads_as_a_sentence(ada, action, said):
    sent = ada.send(None, actor_name="Bob", action=action, entity_type="issue", entity_title="Fix")
    assert (sent["title"], sent["action"]) == (f"Bob {said} issue “Fix”", action)


def test_an_empty_name_is_none(world, ada):
    world.directory(put=[{"id": "bob", "name": "Bob"}])
    sent = ada.send(None, actor_id="bob", actor_name="", action="closed", entity_type="issue")
    assert sent["title"] == "Bob closed issue"


def test_a_title_or_a_name_that_the_sender_gave_is_kept(world, ada):
    world.directory(put=[{"id": "bob", "name": "Bob"}])
    activity = {"actor_id": "bob", "action": "commented", "entity_type": "issue"}
    ada.send("Issue: commented", **activity)
    ada.send(None, **activity, actor_name="Bobby")
    ada.send(None, **activity, actor_type="agent")
    assert titles(ada) == [
        "An agent commented on issue",
        "Bobby commented on issue",
        "Issue: commented",
    ]


def test_filters_and_orders_go_by_the_title_that_is_shown(world, ada):
    world.directory(put=[{"id": 1, "name": "Zoe"}, {"id": 2, "name": "Abe"}])
    for actor in (2, 1):
        ada.send(None, actor_id=actor, action="closed", entity_type="issue")
    ada.send("Middle")
    assert titles(ada, filter={"title": {"startsWith": "Zoe"}}) == ["Zoe closed issue"]
    assert titles(ada, order_by={"title": "asc"}) == [
        "Abe closed issue",
        "Middle",
        "Zoe closed issue",
    ]


def test_a_long_name_leaves_the_title_within_its_limit_and_its_emoji_whole(world, ada):
    world.directory(put=[{"id": "bob", "name": "B" * 200}])
    activity = {"actor_id": "bob", "action": "replied", "entity_type": "issue"}
    title = ada.send(None, **activity, entity_title="🇩🇪" * 250)["title"]
    assert title == f"{'B' * 200} replied to issue “{'🇩🇪' * 139}…”"
    assert len(title) in (499, 500)


LRM, RLM, FSI, PDI, RLO = "\u200e", "\u200f", "\u2068", "\u2069", "\u202e"
ALI, TASK, CLOSED = "علي", "مهمة", "أغلق"


@pytest.mark.parametrize(
    ("actor", "action", "thing", "name", "shown"),
    [
        ("Zoë", "closed", "issue", "Bug 1 🎉", "Zoë closed issue “Bug 1 🎉”"),
        (ALI, "closed", "issue", None, f"{LRM}{FSI}{ALI}{PDI} closed issue"),
        ("Ada", "closed", "issue", f"{TASK} 2!", f"Ada closed issue “{FSI}{TASK} 2!{PDI}”"),
        (None, "closed", "issue", TASK, f"Issue “{FSI}{TASK}{PDI}”: closed"),
        (f"{PDI}{RLO}Ada", "closed", "issue", None, f"{LRM}{FSI}{RLO}Ada{PDI} closed issue"),
        (ALI, CLOSED, TASK, None, f"{ALI} {CLOSED} {TASK}"),
        ("Ada", CLOSED, TASK, None, f"{RLM}{FSI}Ada{PDI} {CLOSED} {TASK}"),
    ],
)
def test_a_name_is_isolated_only_if_it_could_reorder_the_sentence(
    ada, actor, action, thing, name, shown
):
    by = {"actor_id": "someone", "actor_name": actor} if actor else {}
    assert (
        ada.send(None, **by, action=action, entity_type=thing, entity_title=name)["title"] == shown
    )


def test_isolation_survives_the_cut_to_the_limit(ada):
    activity = {"actor_id": "a", "actor_name": ALI, "action": "closed", "entity_type": "issue"}
    title = ada.send(None, **activity, entity_title=TASK * 125)["title"]
    assert (len(title), title[-3:]) == (500, f"…{PDI}”")
