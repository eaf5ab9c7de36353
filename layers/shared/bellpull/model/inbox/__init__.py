"""An inbox's state, and the rules that change it."""
