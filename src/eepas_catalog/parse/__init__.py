"""From a table's cells to events: which column is which, and what its values mean."""
