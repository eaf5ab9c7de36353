"""What every function stands on: Lambda, the clock, the settings and the AWS clients."""

import gc

# A start makes some 80,000 objects, nearly all for good. By default the collector goes over them
# 40 times, which is a fifteenth of a cold start.
gc.set_threshold(100_000)
