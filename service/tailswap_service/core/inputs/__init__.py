"""Turns a stream entry into an input event.

Start with `parse`. `cloudevents` knows the forms that an event may take, `messages` words what is wrong
with one, and `repeats` remembers the ids already answered.
"""
