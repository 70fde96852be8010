"""From bytes to text (`text`, or `stream` for a large or packed file), and then to sheets of cells
(`sheets`) or to the values of a TOML or JSON file (`documents`).
"""
