"""The figures that are assumed where no file gives them."""

FLEET = "ALL"
SEATS = 150
TURN_MINUTES = 30
COST_PER_SEAT_HOUR = 25
