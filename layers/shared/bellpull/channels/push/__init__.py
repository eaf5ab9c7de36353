"""The push channel: devices, payloads and the Web Push protocol."""
