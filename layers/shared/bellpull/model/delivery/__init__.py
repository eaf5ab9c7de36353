"""Delivery outside the inbox: channel policies, preferences, schedules and devices."""
