"""From a stream entry to an input event. Start with `parse`."""
