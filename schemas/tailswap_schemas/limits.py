"""The largest inputs that tailswap accepts. A larger one is refused, and the reason gives the limit."""

__all__ = [
    "MAX_ALTERNATIVES",
    "MAX_EVENT_BYTES",
    "MAX_ITEMS",
    "MAX_KEYS",
    "MAX_LEGS",
    "MAX_LEGS_PER_FLIGHT",
    "MAX_MONEY",
    "MAX_NAME_LENGTH",
    "MAX_NESTING",
    "MAX_OPTIONS",
    "MAX_RESTRICTIONS",
    "MAX_ROWS",
    "MAX_SCHEDULE_BYTES",
    "MAX_TAILS",
    "MAX_VALUES",
    "MAX_WINDOW_DAYS",
]

MAX_NAME_LENGTH = 200
MAX_WINDOW_DAYS = 62  # in one revision's window
MAX_OPTIONS = 5_000_000  # ways to fly the legs of one window, by fleet and delay
MAX_LEGS_PER_FLIGHT = 8
MAX_ALTERNATIVES = 10
MAX_MONEY = 1e9
MAX_SCHEDULE_BYTES = 64 * 2**20
MAX_EVENT_BYTES = 2**20  # for every event but a schedule
MAX_VALUES = 4_000_000  # JSON values in one event
MAX_NESTING = 32  # levels of JSON objects and lists
MAX_LEGS = 250_000
MAX_TAILS = 20_000
MAX_ROWS = 500_000  # in each table other than flights, aircraft and fleets
MAX_RESTRICTIONS = 5_000
MAX_KEYS = 1_000  # in one JSON object
MAX_ITEMS = 100_000  # in one JSON list that is not a table
