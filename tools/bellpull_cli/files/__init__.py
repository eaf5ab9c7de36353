"""Reading a file of records: JSON, JSON Lines, or CSV as a spreadsheet saves it."""
