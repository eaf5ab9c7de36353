"""What every function depends on: Lambda, the clock, the settings and the AWS clients."""

import gc

# A cold start creates about 80,000 objects, nearly all of them permanent. By default the garbage
# collector would run 40 times meanwhile, which takes a fifteenth of the cold start.
gc.set_threshold(100_000)
