"""Rules and data shapes, with no I/O and no clock. A package imports only from the rows below it:

api, sends
inbox
content, delivery
errors, ids, times
"""
