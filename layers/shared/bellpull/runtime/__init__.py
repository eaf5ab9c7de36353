"""What every function stands on: Lambda, the clock, the settings and the AWS clients."""
