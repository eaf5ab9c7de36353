"""What a notification says: text, markdown, links and addresses."""
