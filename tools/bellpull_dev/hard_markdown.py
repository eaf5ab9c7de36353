"""Texts of 5,000 characters, of the kinds on which markdown parsers are known to be slow."""

HARD_MARKDOWN = {
    name: (start + piece * 5000)[: 5000 - len(end)] + end
    for name, (start, piece, end) in {
        "open brackets": ("", "[", ""),
        "nested links": ("[" * 1250, "a](/)", ""),
        "open destinations": ("", "[a](", ""),
        "open angle destinations": ("", "[a](<", ""),
        "open titles": ("", "[a](/ (", ""),
        "open autolinks": ("", "<a", ""),
        "unmatched emphasis": ("", "*a _b ", ""),
        "emphasis that never closes": ("", "a**b" + "c* " * 9, ""),
        "one run of stars": ("*" * 2499 + "a", "*", ""),
        "many spans": ("", "*a* ", ""),
        "many spans in a long link": ("[", "*a* ", f"](/{'x' * 1999})"),
        "backticks": ("", "".join("`" * n + "a" for n in range(1, 99)), ""),
    }.items()
}
