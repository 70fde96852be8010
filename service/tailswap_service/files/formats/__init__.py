"""From bytes to text (`text`), then to sheets of cells (`sheets`) or to TOML and JSON (`documents`)."""
