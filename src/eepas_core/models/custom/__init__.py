"""Models from a user's file or package. docs/how-to/own-model.md gives their interface."""
