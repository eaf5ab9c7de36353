"""Response bodies that several endpoints share."""

from typing_extensions import TypedDict

from bellpull.model.delivery.preferences import Frequency, Preferences

QuietHours = TypedDict("QuietHours", {"from": str, "to": str})


class Changed(TypedDict):
    """The notifications that a bulk request changed."""

    updated: int
    notification_ids: list[str]


class Updated(TypedDict):
    """How many notifications a request changed."""

    updated: int


class UserPreferences(TypedDict):
    """A user's preferences.

    A notification of a muted type or category arrives already read, unless it is critical.
    """

    email_broadcasts: bool
    muted_types: list[str]
    muted_categories: list[str]
    email_frequency: Frequency
    digest_time: str
    time_zone: str
    quiet_hours: QuietHours | None
    no_email_categories: list[str]
    no_push_categories: list[str]


def changed(notification_ids: list[str]) -> Changed:
    return {"updated": len(notification_ids), "notification_ids": notification_ids}


def user_preferences(preferences: Preferences) -> UserPreferences:
    hours = preferences.quiet_hours
    return {
        "email_broadcasts": preferences.email_broadcasts,
        "muted_types": list(preferences.muted_types),
        "muted_categories": list(preferences.muted_categories),
        "email_frequency": preferences.email_frequency,
        "digest_time": preferences.digest_time,
        "time_zone": preferences.zone,
        "quiet_hours": {"from": hours[0], "to": hours[1]} if hours else None,
        "no_email_categories": list(preferences.opted_out("email")),
        "no_push_categories": list(preferences.opted_out("push")),
    }
