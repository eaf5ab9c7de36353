"""Ways to reach someone outside the app. Mail is one."""
