"""One self-contained page about a study, and its figures as files."""
