file: [template.yaml]
framework: [cloudformation]
skip-download: true
quiet: true
compact: true
skip-check:
  # Reserved concurrency would fail to deploy in a new account. The stages throttle the endpoints,
  # and each queue limits its workers.
  - CKV_AWS_115
  # A dead-letter queue serves only asynchronous calls. The functions that take those have a failure
  # destination, which keeps the error too.
  - CKV_AWS_116
  # The functions reach only AWS's own APIs and the issuer. A VPC would add a NAT gateway's bill.
  - CKV_AWS_117
  # These five ask for a KMS key of one's own, which costs each month and which the retained table
  # could outlive. All of it is encrypted at rest with keys that AWS manages.
  - CKV_AWS_119 # the table: always encrypted
  - CKV_AWS_149 # secrets: always encrypted
  - CKV_AWS_158 # logs: always encrypted, and they hold ids only
  - CKV_AWS_173 # environment variables: always encrypted, and none is secret
  - CKV_AWS_27 # queues: SqsManagedSseEnabled, which this check does not count
