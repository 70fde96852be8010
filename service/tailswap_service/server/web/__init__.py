"""The read-only HTTP side of the service.

Read `routes` first: it lists every path. `reader` fetches an airline's state for the JSON routes.
`page_routes` serves the HTML pages from the histories in `library`, and `conditional` answers 304 for a page
that has not changed.
"""
