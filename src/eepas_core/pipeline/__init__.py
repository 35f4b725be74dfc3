"""From a study file to its fitted models and their forecasters."""
