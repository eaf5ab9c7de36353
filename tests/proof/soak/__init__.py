"""A seeded simulation: the real handlers side by side, on one thread and a simulated clock."""
