from tests.harness.fixtures import ada, device_of, dynamodb_local, service, table_url, world

__all__ = ["ada", "device_of", "dynamodb_local", "service", "table_url", "world"]
