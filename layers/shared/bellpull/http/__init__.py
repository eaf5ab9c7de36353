"""The HTTP wrappers: `endpoint` for an authenticated caller, built on `public_endpoint`."""
