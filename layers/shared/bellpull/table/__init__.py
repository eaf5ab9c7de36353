"""The DynamoDB table: one module per kind of record, and one function per access pattern."""
