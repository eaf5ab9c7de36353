"""A notification's content: text, markdown, links and addresses."""
